"""Refuses, before the work, rasters that their formats or their disks could not hold."""

from __future__ import annotations

import math
import shutil
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsProcessingUtils

from ....core.geometry.grid import Grid
from ....core.messages import PepitaError
from ...framework.job import Job
from ..files.paths import real_path
from ..files.raster_formats import raster_format
from ..read.area import Area

# What a cell with a value takes in a compressed file. Kriged maps take 4.8 to 5.9 bytes, and empty
# cells next to none. With more, a map that just fits would be refused.
_COMPRESSED_BYTES = 5
# Any other format is taken to store every cell in full, whether it has a value or not.
_COMPRESSED_FORMATS = ("GTiff", "GPKG", "netCDF")
# The share of the cells that get a value is counted on a grid with so many on a side. More would
# count it more exactly, and take longer.
_TRIAL_SIDE = 200


def check_rasters_fit(
    job: Job, area: Area, band_counts: Mapping[str, int], spooled_bands: int = 0
) -> None:
    """Checks those of the outputs in `band_counts` that were asked for.

    A simulation also keeps its `spooled_bands` in the temporary folder, uncompressed.
    """
    counts_by_path = {
        job.destination(name): count for name, count in band_counts.items() if job.destination(name)
    }
    for path, band_count in counts_by_path.items():
        _check_format(path, band_count, area.grid)
    cell_count = area.grid.size
    # Nearly always they fit even if every cell gets a value, and then those need not be counted.
    if _first_shortage(_sizes(counts_by_path, spooled_bands, cell_count, cell_count)) is None:
        return
    filled_count = cell_count * _share_with_values(area)
    shortage = _first_shortage(_sizes(counts_by_path, spooled_bands, cell_count, filled_count))
    if shortage is not None:
        raise shortage


def _check_format(path: str, band_count: int, grid: Grid) -> None:
    driver, _ = raster_format(path, band_count)
    # GDAL works out the cells' size from the distance between their centres.
    if driver.ShortName == "netCDF" and min(grid.shape) < 2:
        raise PepitaError(
            "The format of '{path}' needs two rows and two columns at least. Use .tif.", path=path
        )


def _sizes(
    counts_by_path: Mapping[str, int], spooled_bands: int, cell_count: int, filled_count: float
) -> dict[Path, float]:
    """About how many bytes each folder must take, if `filled_count` cells of a band get a value."""
    sizes = {Path(QgsProcessingUtils.tempFolder()): 8 * spooled_bands * filled_count}
    for path, band_count in counts_by_path.items():
        driver, cell_type = raster_format(path, band_count)
        compressed = _COMPRESSED_BYTES * filled_count * band_count
        in_full = gdal.GetDataTypeSize(cell_type) // 8 * cell_count * band_count
        size = compressed if driver.ShortName in _COMPRESSED_FORMATS else in_full
        if driver.ShortName != "GTiff":
            # It is converted from a GeoTIFF, which lies beside it meanwhile.
            size += compressed
        folder = real_path(path).parent
        sizes[folder] = sizes.get(folder, 0) + size
    return sizes


def _first_shortage(sizes: Mapping[Path, float]) -> PepitaError | None:
    """The error for the first disk that has less room than all its folders need."""
    disks = {folder: folder.stat().st_dev for folder in sizes if folder.is_dir()}
    for folder, disk in disks.items():
        needed = sum(sizes[other] for other in disks if disks[other] == disk)
        free = _free_bytes(folder)
        if sizes[folder] and needed > free:
            return PepitaError(
                "The rasters would take about {size} GB, and the disk of '{path}' has {free} GB "
                "free. Use larger cells or fewer bands, or save them on another disk.",
                size=_gigabytes(needed),
                path=str(folder),
                free=_gigabytes(free),
            )
    return None


def _free_bytes(folder: Path) -> float:
    """The room on a folder's disk. It is infinite where a network drive does not tell."""
    try:
        usage = shutil.disk_usage(folder)
    except OSError:
        return math.inf
    return usage.free if usage.total else math.inf


def _share_with_values(area: Area) -> float:
    """About what share of the area's cells get a value."""
    grid = area.grid
    rows = min(grid.rows, _TRIAL_SIDE)
    columns = min(grid.columns, _TRIAL_SIDE)
    coarse = replace(
        grid,
        cell_width=grid.cell_width * grid.columns / columns,
        cell_height=grid.cell_height * grid.rows / rows,
        rows=rows,
        columns=columns,
    )
    cells = replace(area, grid=coarse).cells(slice(0, rows), slice(0, columns))
    return float(cells.inside.mean())


def _gigabytes(size: float) -> float:
    return float(f"{size / 1e9:.3g}")
