"""Hears GDAL's failures, which it raises or only reports by a setting that is not a plugin's."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Callable

from osgeo import gdal

from ....core.progress import Progress, advance
from .paths import cannot_write


@contextmanager
def writing(destination: str) -> Iterator[list[str]]:
    """Turns any failure of GDAL's inside it into an error. It gives GDAL's warnings."""
    failures, warnings = list[str](), list[str]()

    def listen(level: int, _: int, text: str) -> None:
        if level >= gdal.CE_Warning:
            (failures if level >= gdal.CE_Failure else warnings).append(text)

    gdal.PushErrorHandler(listen)
    try:
        yield warnings
    except RuntimeError as error:
        failures.append(str(error))
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise cannot_write(destination, failures[0])


@contextmanager
def stoppable(progress: Progress) -> Iterator[Callable[..., int]]:
    """Gives the callback by which a long call of GDAL's reports its progress, and obeys Cancel."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        yield lambda fraction, *_: int(progress is None or progress(fraction) is not False)
    except RuntimeError:
        advance(progress, 0)
        raise
    finally:
        gdal.PopErrorHandler()
    advance(progress, 1)


def open_quietly(path: object, kind: int = 0) -> Any:
    """The dataset, or None. `kind` is gdal.OF_RASTER or gdal.OF_VECTOR."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        return gdal.OpenEx(str(path), kind)
    except RuntimeError:
        return None
    finally:
        gdal.PopErrorHandler()
