"""The one writer: streams tiles to rasters, in the format of each file's extension."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ....core.geometry.grid import Grid
from ....core.messages import Caution, Message
from ....core.progress import advance, thread_count
from ...display.arrivals import Arrival, Wording
from ...display.styles import Ramp, Stack
from ...framework.job import Job
from ...parameters.units import with_unit
from ..files.failures import open_quietly, writing
from ..files.neighbours import check_neighbours
from ..files.paths import WriteError, cannot_write
from ..files.raster_formats import raster_format
from ..files.staging import check_room

# The lowest 32-bit float: every format can hold it, and no measurement is ever equal to it.
NO_DATA = -3.4028234663852886e38
TILE = 512
_OVERVIEW = 500
_GEOTIFF = (
    "TILED=YES",
    "INTERLEAVE=BAND",
    "COMPRESS=DEFLATE",
    "PREDICTOR=3",
    "ZLEVEL=1",
    "BIGTIFF=IF_SAFER",
)


class Raster:
    """An output, written as a GeoTIFF and converted at the end, as some formats cannot stream."""

    def __init__(
        self,
        job: Job,
        name: str,
        grid: Grid,
        bands: Sequence[str],
        metadata: Mapping[str, str],
        seen: Sequence[int] = (),
    ) -> None:
        """With `seen`, one colour scale serves all the bands. Otherwise it is the first's."""
        self._job, self._name, self._destination = job, name, job.destination(name)
        self._driver, self._type = raster_format(self._destination, len(bands))
        check_neighbours(job.staging, self._destination, [grid.crs])
        self._staged = job.staging.path_for(self._destination)
        self._working = self._staged
        if self._driver.ShortName != "GTiff":
            self._working = self._staged.with_name("pepita-working.tif")
        self._stride = math.ceil(max(grid.shape) / _OVERVIEW)
        shape, self._as_one = [math.ceil(side / self._stride) for side in grid.shape], bool(seen)
        self.overviews = {band: np.full(shape, np.nan) for band in seen or [0]}
        """Every few cells of those bands, for the style and the report."""
        self.overview = self.overviews[0]
        self.low, self.high = math.inf, -math.inf
        self._crs, self._has_gaps, self._copied = grid.crs, False, False
        with writing(self._destination):
            self._dataset = gdal.GetDriverByName("GTiff").Create(
                str(self._working),
                grid.columns,
                grid.rows,
                len(bands),
                self._type,
                [*_GEOTIFF, f"NUM_THREADS={thread_count()}"],
            )
        with writing(self._destination):
            self._dataset.SetGeoTransform(
                (grid.left, grid.cell_width, 0, grid.top, 0, -grid.cell_height)
            )
            if grid.crs:
                self._dataset.SetProjection(grid.crs)
            self._dataset.SetMetadata(dict(metadata))
            for number, description in enumerate(bands, 1):
                self._dataset.GetRasterBand(number).SetNoDataValue(NO_DATA)
                self._dataset.GetRasterBand(number).SetDescription(description)

    def write(self, values: np.ndarray, top: int = 0, left: int = 0, band: int = 0) -> None:
        """A window of one band. Anything that is not finite becomes no-data."""
        finite = np.isfinite(values)
        self._has_gaps |= not finite.all()
        with writing(self._destination):
            target = self._dataset.GetRasterBand(band + 1)
            target.WriteArray(np.where(finite, values, NO_DATA), left, top)
            # Otherwise GDAL's cache would grow with the raster.
            target.FlushCache()
        if (band == 0 or self._as_one) and finite.any():
            self.low = min(self.low, float(values[finite].min()))
            self.high = max(self.high, float(values[finite].max()))
        if band in self.overviews:
            some = values[-top % self._stride :: self._stride, -left % self._stride :: self._stride]
            row, column = math.ceil(top / self._stride), math.ceil(left / self._stride)
            self.overviews[band][row : row + some.shape[0], column : column + some.shape[1]] = some

    def finish(
        self,
        title: str,
        palette: str,
        legend: str = "",
        about: str = "",
        unit: str = "",
        heading: str = "",
        stack: Stack | None = None,
    ) -> None:
        with writing(self._destination):
            for number in range(self._dataset.RasterCount * bool(unit)):
                self._dataset.GetRasterBand(number + 1).SetUnitType(unit)
            self._dataset.FlushCache()
            if self._working != self._staged:
                last_row = _last_row(self._dataset)
                self._convert()
            self.close()
        if self._working != self._staged:
            self._working.unlink()
            self._check_copy(last_row)
        elif not _has_every_tile(self._staged):
            raise cannot_write(self._destination, Message("it was cut short"))
        if self._type != gdal.GDT_Float64:
            self._job.tell(
                Message(
                    "The format of '{path}' keeps 7 significant digits. GeoTIFF keeps them all.",
                    path=self._staged.name,
                )
            )
        if self.low <= self.high:
            ramp = Ramp(palette, (self.low, self.high), np.array([*self.overviews.values()]), stack)
            arrival = Arrival(
                self._name,
                title,
                ramp,
                with_unit(legend or title, unit),
                about,
                wording=Wording(heading, by_band="yes" * bool(stack)),
                offered="" if self._name == "PREDICTION" and not stack else None,
            )
            self._job.arrivals[self._destination] = arrival

    def close(self) -> None:
        # Not Close(): when that fails, as on a full disk, GDAL 3.10 crashes afterwards.
        self._dataset = None

    def _convert(self) -> None:
        def carry_on(*_: Any) -> int:
            return int(not self._job.feedback.isCanceled())

        # An exception from GDAL would hold the working raster open for as long as it travelled.
        with suppress(RuntimeError):
            copy = self._driver.CreateCopy(str(self._staged), self._dataset, 0, callback=carry_on)
            self._copied = copy is not None
            del copy
        advance(self._job.progress(), 0)
        check_room(self._staged, self._destination)

    def _check_copy(self, last_row: np.ndarray) -> None:
        """Reads the converted file back, and says what its format could not keep."""
        copy, name = open_quietly(self._staged, gdal.OF_RASTER), self._staged.name
        # The text drivers give no reason, or no sign at all, when their last buffer does not fit.
        with writing(self._destination):
            whole = self._copied and copy is not None and _same_row(_last_row(copy), last_row)
        if not whole:
            raise WriteError(
                "'{path}' could not be written so that it reads back. Check that the disk has "
                "room, or use .tif.",
                path=self._destination,
            )
        if self._crs and copy.RasterCount and not copy.GetProjection():
            self._job.tell(Caution("The format of '{path}' keeps no CRS. GeoTIFF does.", path=name))
        if self._has_gaps and copy.RasterCount and copy.GetRasterBand(1).GetNoDataValue() is None:
            self._job.tell(
                Caution(
                    "The format of '{path}' cannot mark empty cells, so they hold {value}. "
                    "GeoTIFF can.",
                    path=name,
                    value=NO_DATA,
                )
            )


@contextmanager
def open_rasters(
    job: Job,
    grid: Grid,
    bands: Mapping[str, Sequence[str]],
    metadata: Mapping[str, str],
    seen: Sequence[int] = (),
) -> Iterator[dict[str, Raster]]:
    """The outputs among `bands` that were asked for. The caller finishes each."""
    rasters: dict[str, Raster] = {}
    try:
        for name, descriptions in bands.items():
            if job.destination(name):
                rasters[name] = Raster(job, name, grid, descriptions, metadata, seen)
        yield rasters
    finally:
        # Windows cannot remove a file that is still open.
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        for raster in rasters.values():
            raster.close()
        gdal.PopErrorHandler()


def _has_every_tile(path: Path) -> bool:
    """GDAL 3.10 does not report a GeoTIFF's failed writes, so its index is held to its size."""
    dataset, size = open_quietly(path, gdal.OF_RASTER), path.stat().st_size
    if dataset is None:
        return False
    for number in range(dataset.RasterCount):
        band = dataset.GetRasterBand(number + 1)
        width, height = band.GetBlockSize()
        for x, y in np.ndindex(math.ceil(band.XSize / width), math.ceil(band.YSize / height)):
            start, length = (
                int(band.GetMetadataItem(f"BLOCK_{key}_{x}_{y}", "TIFF") or 0)
                for key in ("OFFSET", "SIZE")
            )
            if not 0 < start < start + length <= size:
                return False
    return True


def _last_row(dataset: Any) -> np.ndarray:
    if not dataset.RasterCount:
        return np.empty(0)
    band = dataset.GetRasterBand(dataset.RasterCount)
    return np.ravel(band.ReadAsArray(0, dataset.RasterYSize - 1, dataset.RasterXSize, 1))


def _same_row(copy: np.ndarray, original: np.ndarray) -> bool:
    """A netCDF of several bands opens with none. Each format has its own no-data."""
    known = original != NO_DATA
    return not len(copy) or (
        len(copy) == len(original) and np.allclose(copy[known], original[known], 1e-6, 1e-15)
    )
