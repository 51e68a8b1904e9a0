"""Finds out why a part of Pepita cannot be imported."""

from __future__ import annotations

import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import QgsMessageLog

from ...core.messages import Caution, Message, PepitaError, phrase
from ...core.packages import require

# What Pepita's modules import as they load, each after those that it needs. Any other part of
# another package is asked for with `require`, by the step that uses it.
IMPORTED_ON_LOADING = (
    "numpy",
    "osgeo.gdal",
    "osgeo.ogr",
    "osgeo.osr",
    "scipy",
    "scipy.linalg",
    "scipy.special",
    "scipy.sparse",
    "scipy.sparse.csgraph",
    "scipy.spatial",
    "scipy.spatial.distance",
    "scipy.optimize",
)
# The algorithms that go on in silence without a module, each with that module and what is lost.
_DISPENSABLE = {"survey": ("scipy.stats", phrase("The test of normality was left out."))}


def package_failure() -> PepitaError | None:
    """The error for the first of `IMPORTED_ON_LOADING` that fails, or None if all load."""
    try:
        for module in IMPORTED_ON_LOADING:
            require(module)
    except PepitaError as error:
        return error
    return None


def cautions_on_packages(key: str) -> list[Message]:
    """A warning if the algorithm with this id will leave something out, for want of a module."""
    if key in _DISPENSABLE:
        module, loss = _DISPENSABLE[key]
        try:
            require(module)
        except PepitaError as error:
            return [Caution("{loss} {reason}", loss=Message(loss), reason=error)]
    return []


@contextmanager
def importing() -> Iterator[None]:
    """Turns any failure of the imports inside it into a `PepitaError` with cause and remedy."""
    # First, since a second attempt at a broken package can hide the first one's error.
    failure = package_failure()
    # Everything needs numpy, which is not safe to load twice in one process.
    require("numpy")
    try:
        yield
    except PepitaError:
        raise
    except Exception as error:
        if failure is not None:
            raise failure from None
        QgsMessageLog.logMessage(traceback.format_exc(), "Pepita")
        raise PepitaError(
            "A part of Pepita does not load ({reason}). Install Pepita again. If that fails, "
            "please report it, with the Pepita tab of the Log Messages panel.",
            reason=f"{type(error).__name__}: {error}",
        ) from error
