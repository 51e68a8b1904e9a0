"""Keeps an output from changing the sidecars of another dataset with the same stem.

For instance, field.asc and field.shp would both write field.prj.
"""

from __future__ import annotations

import os
from collections.abc import Collection
from pathlib import Path

from osgeo import gdal, osr

from .paths import identity, real_path
from .sidecars import sidecar_files
from .staging import Staging, replaces_other


def check_namesakes(staging: Staging, destination: str, possible_crs: Collection[str]) -> None:
    """Refuses an output that would write a sidecar which belongs to something else.

    A .prj is shared instead, if it says what the output's would: one of `possible_crs`.
    """
    path = real_path(destination)
    if not sidecar_files(path) or not path.parent.is_dir():
        return
    prefix = f"{path.stem}.".casefold()
    namesakes = [
        file
        for file in path.parent.iterdir()
        if file.name.casefold().startswith(prefix) and identity(file) != identity(path)
    ]
    claimed_names = _sidecar_names(namesakes)
    for sidecar in sidecar_files(path):
        # GDAL finds a sidecar in any capitals.
        name = sidecar.name.casefold()
        existing = [file for file in namesakes if file.name.casefold() == name]
        # A sidecar that is there without the output's main file is not from an earlier run.
        is_foreign = name in claimed_names or (existing and not path.exists())
        if not is_foreign:
            continue
        on_disk = existing[0] if existing else sidecar
        if sidecar.suffix == ".prj" and any(_prj_matches(on_disk, crs) for crs in possible_crs):
            staging.spare(sidecar)
        else:
            raise replaces_other(destination, sidecar)


def _sidecar_names(files: list[Path]) -> set[str]:
    """The casefolded names of the sidecars of those files that GDAL knows as datasets."""
    names: set[str] = set()
    for file in files:
        sidecars = sidecar_files(file)
        if sidecars and gdal.IdentifyDriver(str(file)):
            names.update(sidecar.name.casefold() for sidecar in sidecars)
    return names


def _prj_matches(prj: Path, crs: str) -> bool:
    """Whether a .prj file describes this CRS. A missing file matches having no CRS."""
    if not os.path.exists(prj):
        return not crs
    if not crs:
        return False
    file_crs = osr.SpatialReference()
    output_crs = osr.SpatialReference(crs)
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        lines = prj.read_text("utf-8", errors="replace").splitlines()
        # They are compared in ESRI's spelling, which is all that a .prj can hold.
        failed = (
            file_crs.ImportFromESRI(lines) or output_crs.MorphToESRI() or file_crs.MorphToESRI()
        )
        return not failed and output_crs.IsSame(file_crs)
    except (RuntimeError, OSError):
        return False
    finally:
        gdal.PopErrorHandler()
