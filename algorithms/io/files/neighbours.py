"""Keeps an output from changing the files of another that has its name, such as a .prj."""

from __future__ import annotations

import os
from collections.abc import Collection
from pathlib import Path

from osgeo import gdal, osr

from .paths import identity, real
from .sidecars import parts
from .staging import Staging, replaces_other


def check_neighbours(staging: Staging, destination: str, crs: Collection[str]) -> None:
    """A .prj is shared if it says what the output's would, which is one of `crs`."""
    path = real(destination)
    if not parts(path) or not path.parent.is_dir():
        return
    stem = f"{path.stem}.".casefold()
    namesakes = [own for own in path.parent.iterdir() if own.name.casefold().startswith(stem)]
    others = [own for own in namesakes if identity(own) != identity(path)]
    claimed = {
        part.name.casefold()
        for other in others
        if parts(other) and gdal.IdentifyDriver(str(other))
        for part in parts(other)
    }
    for part in parts(path):
        # GDAL finds a part in any capitals.
        found = [own for own in others if own.name.casefold() == part.name.casefold()]
        if part.name.casefold() in claimed or (found and not path.exists()):
            if part.suffix != ".prj" or not any(_says([*found, part][0], own) for own in crs):
                raise replaces_other(destination, part)
            staging.spare(part)


def _says(prj: Path, crs: str) -> bool:
    if not crs or not os.path.exists(prj):
        return not crs and not os.path.exists(prj)
    theirs, ours = osr.SpatialReference(), osr.SpatialReference(crs)
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        # By way of ESRI's spelling, which is all that a .prj can hold.
        failed = theirs.ImportFromESRI(prj.read_text("utf-8", "replace").splitlines())
        return not (failed or ours.MorphToESRI() or theirs.MorphToESRI()) and ours.IsSame(theirs)
    except (RuntimeError, OSError):
        return False
    finally:
        gdal.PopErrorHandler()
