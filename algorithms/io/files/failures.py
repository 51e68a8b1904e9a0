"""Catches GDAL's failures, whether it raises them or only reports them.

Which it does is a setting of the whole process, and so not a plugin's to change.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Callable

from osgeo import gdal

from ....core.progress import Progress, advance
from .paths import cannot_write


@contextmanager
def writing(destination: str) -> Iterator[list[str]]:
    """Turns any failure of GDAL's inside the context into an error about `destination`.

    It yields a list, in which GDAL's warnings gather.
    """
    failures: list[str] = []
    warnings: list[str] = []

    # GDAL's bindings pass no arguments for a message that is not UTF-8, and then fail.
    def record(level: int = gdal.CE_None, code: int = 0, text: str = "") -> None:
        if level >= gdal.CE_Failure:
            failures.append(text)
        elif level >= gdal.CE_Warning:
            warnings.append(text)

    gdal.PushErrorHandler(record)
    try:
        yield warnings
    except RuntimeError as error:
        failures.append(str(error))
    except SystemError as error:
        # That message is the reason, and only the error of decoding it still has it.
        cause = error.__cause__
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if not isinstance(cause, UnicodeDecodeError):
            raise
        failures.append(cause.object.decode(errors="replace"))
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise cannot_write(destination, failures[0])


@contextmanager
def stoppable(progress: Progress) -> Iterator[Callable[..., int]]:
    """Gives the callback by which a long call of GDAL's reports its progress, and obeys Cancel."""

    def callback(fraction: float, *_: object) -> int:
        """GDAL goes on if this gives 1, and stops at 0."""
        return int(progress is None or progress(fraction) is not False)

    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        yield callback
    except RuntimeError:
        # If it was Cancel that stopped GDAL, this raises `Cancelled` instead.
        advance(progress, 0)
        raise
    finally:
        gdal.PopErrorHandler()
    advance(progress, 1)


def open_quietly(path: object, kind: int = 0) -> gdal.Dataset:
    """Opens a dataset without logging errors. Like GDAL, it gives None if that fails.

    `kind` holds GDAL's flags, such as gdal.OF_RASTER or gdal.OF_VECTOR.
    """
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        return gdal.OpenEx(str(path), kind)
    except RuntimeError:
        return None
    finally:
        gdal.PopErrorHandler()
