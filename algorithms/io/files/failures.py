"""Hears GDAL's failures, which it raises or only reports by a setting that is not a plugin's."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from osgeo import gdal

from .staging import cannot_write


@contextmanager
def writing(destination: str) -> Iterator[None]:
    """Turns any failure of GDAL's inside it into the message for an unwritten file."""
    failures: list[str] = []

    def listen(level: int, _: int, text: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(text)

    gdal.PushErrorHandler(listen)
    try:
        yield
    except RuntimeError as error:
        failures.append(str(error))
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise cannot_write(destination, failures[0])


def open_quietly(path: object, kind: int = 0) -> Any:
    """The dataset, or None. `kind` is gdal.OF_RASTER or gdal.OF_VECTOR."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        return gdal.OpenEx(str(path), kind)
    except RuntimeError:
        return None
    finally:
        gdal.PopErrorHandler()
