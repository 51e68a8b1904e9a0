"""The one raster writer: it streams tiles to rasters, in the format of each file's extension."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from osgeo import gdal

from ....core.geometry.grid import Grid
from ....core.messages import Caution, Message
from ....core.progress import advance, check_cancelled, thread_count
from ....core.samples.levels import NO_LEVELS, Levels
from ...display.colour_scales import ColourScale
from ...display.presentation import LayerPresentation, Wording
from ...display.styles import Ramp, Stack
from ...framework.job import Job
from ...parameters.units import with_unit
from ..files.failures import open_quietly, writing
from ..files.namesakes import check_namesakes
from ..files.paths import WriteError, cannot_write
from ..files.raster_formats import raster_format
from ..files.staging import check_room
from .netcdf import write_stack

# The lowest 32-bit float: every format can hold it, and no measurement is ever equal to it.
NO_DATA = -3.4028234663852886e38
# The side, in cells, of the windows in which rasters are worked on. Larger ones take more memory,
# and smaller ones more calls.
TILE = 512
# The most cells on a side of an overview. More would draw finer figures, but take more memory.
_OVERVIEW_SIDE = 500
_GEOTIFF_OPTIONS = (
    "TILED=YES",
    "INTERLEAVE=BAND",
    "COMPRESS=DEFLATE",
    "PREDICTOR=3",
    "ZLEVEL=1",
    "BIGTIFF=IF_SAFER",
    # Without the first, closing a cancelled raster would fill in every tile that it lacks. With the
    # second, empty tiles are still written, so that a missing one is a failure.
    "SPARSE_OK=TRUE",
    "@WRITE_EMPTY_TILES_SYNCHRONOUSLY=YES",
)


class Raster:
    """A raster output that is being written.

    It is written as a GeoTIFF and converted at the end, as some formats cannot stream. Its methods
    count bands from 0, where GDAL counts them from 1.
    """

    def __init__(
        self,
        job: Job,
        name: str,
        grid: Grid,
        bands: Sequence[str],
        metadata: Mapping[str, str],
        overview_bands: Sequence[int] = (),
        levels: Levels = NO_LEVELS,
    ) -> None:
        """Creates the draft of the output `name`, with a band for each description in `bands`.

        With `overview_bands`, those get overviews, and one range of colours serves all the bands.
        Otherwise only the first band gets one, and sets the colours. `levels` has each one's level.
        """
        self._job = job
        self._name = name
        self._destination = job.destination(name)
        self._driver, self._cell_type = raster_format(self._destination, len(bands))
        check_namesakes(job.staging, self._destination, [grid.crs])
        self._draft = job.staging.path_for(self._destination)
        self._geotiff = self._draft
        """The file that the tiles go to: the draft itself, unless that is in another format."""
        if self._driver.ShortName != "GTiff":
            self._geotiff = self._draft.with_name("pepita-working.tif")
        self._stride = math.ceil(max(grid.shape) / _OVERVIEW_SIDE)
        overview_shape = [math.ceil(side / self._stride) for side in grid.shape]
        self.overviews = {band: np.full(overview_shape, np.nan) for band in overview_bands or [0]}
        """Every few cells of some bands, for the style and the report."""
        self.overview = self.overviews[0]
        """The overview of the first band."""
        self._bands_share_colours = bool(overview_bands)
        # The range of the values written so far, in the bands that set the colours.
        self.low = math.inf
        self.high = -math.inf
        self._crs = grid.crs
        self._levels = levels
        is_stack = len(bands) > 1 or bool(levels)
        self._is_netcdf_stack = is_stack and self._driver.ShortName == "netCDF"
        self._has_gaps = False
        self._was_converted = False
        self._create_geotiff(grid, bands, metadata)

    def _create_geotiff(
        self, grid: Grid, bands: Sequence[str], metadata: Mapping[str, str]
    ) -> None:
        with writing(self._destination):
            self._dataset = gdal.GetDriverByName("GTiff").Create(
                str(self._geotiff),
                grid.columns,
                grid.rows,
                len(bands),
                self._cell_type,
                [*_GEOTIFF_OPTIONS, f"NUM_THREADS={thread_count()}"],
            )
        # The first context has raised by now if there is no dataset.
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
        """Writes a window of one band, whose first cell is in row `top` and column `left`.

        Anything that is not finite becomes no-data.
        """
        finite = np.isfinite(values)
        if not finite.all():
            self._has_gaps = True
        with writing(self._destination):
            gdal_band = self._dataset.GetRasterBand(band + 1)
            gdal_band.WriteArray(np.where(finite, values, NO_DATA), left, top)
            # Otherwise GDAL's cache would grow with the raster.
            gdal_band.FlushCache()
        if (band == 0 or self._bands_share_colours) and finite.any():
            self.low = min(self.low, float(values[finite].min()))
            self.high = max(self.high, float(values[finite].max()))
        if band in self.overviews:
            self._add_to_overview(values, top, left, band)

    def _add_to_overview(self, values: np.ndarray, top: int, left: int, band: int) -> None:
        """Copies the cells whose row and column in the whole raster are multiples of the stride."""
        stride = self._stride
        thinned = values[-top % stride :: stride, -left % stride :: stride]
        height, width = thinned.shape
        row = math.ceil(top / stride)
        column = math.ceil(left / stride)
        self.overviews[band][row : row + height, column : column + width] = thinned

    @property
    def limits(self) -> tuple[float, float] | None:
        """The lowest and the highest value that the colours must span, or None without any."""
        return (self.low, self.high) if self.low <= self.high else None

    def colour_scale(self, palette: str) -> ColourScale:
        """The colours of what has been written, for the layer and its figures alike."""
        return ColourScale.of(palette, np.array(list(self.overviews.values())), self.limits)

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
        """Completes and checks the file, and records how its layer is to be shown.

        `palette` is a key of `PALETTES`. `LayerPresentation` and `Wording` describe the texts.
        """
        self._complete_file(unit)
        if self.limits is None:
            return
        is_next_input = self._name == "PREDICTION" and stack is None
        self._job.presentations[self._destination] = LayerPresentation(
            self._name,
            title,
            style=Ramp(self.colour_scale(palette), stack),
            legend=with_unit(legend or title, unit),
            about=about,
            wording=Wording(heading, by_band="" if stack is None else "yes"),
            offered="" if is_next_input else None,
        )

    def _complete_file(self, unit: str) -> None:
        """Closes the GeoTIFF, converts it if need be, and checks that the draft is whole."""
        with writing(self._destination):
            if unit:
                for number in range(1, self._dataset.RasterCount + 1):
                    self._dataset.GetRasterBand(number).SetUnitType(unit)
            self._dataset.FlushCache()
            self.close()
        if not _has_every_tile(self._geotiff):
            raise cannot_write(self._destination, Message("it was cut short"))
        if self._geotiff != self._draft:
            with writing(self._destination):
                self._dataset = gdal.Open(str(self._geotiff))
                last_row = _last_row(self._dataset)
                self._convert()
                self.close()
            self._geotiff.unlink()
            self._check_conversion(last_row)
        if self._cell_type != gdal.GDT_Float64:
            self._job.tell(
                Message(
                    "The format of '{path}' keeps 7 significant digits. GeoTIFF keeps them all.",
                    path=self._draft.name,
                )
            )

    def close(self) -> None:
        """Lets go of the GeoTIFF, which closes it. It may be called more than once."""
        # Not Close(): when that fails, as on a full disk, GDAL 3.10 crashes afterwards.
        self._dataset = None

    def _convert(self) -> None:
        """Copies the GeoTIFF to the draft, in the output's format."""

        def carry_on(*_: object) -> int:
            return int(not self._job.feedback.isCanceled())

        # An exception from GDAL would hold the GeoTIFF open for as long as it travelled.
        with suppress(RuntimeError):
            if self._is_netcdf_stack:
                self._was_converted = write_stack(self._dataset, self._draft, self._levels)
            else:
                copy = self._driver.CreateCopy(
                    str(self._draft), self._dataset, strict=0, callback=carry_on
                )
                self._was_converted = copy is not None
                del copy
        advance(self._job.progress(), 0)
        check_room(self._draft, self._destination)

    def _check_conversion(self, last_row: np.ndarray) -> None:
        """Reads the converted file back, and says what its format could not keep."""
        copy = open_quietly(self._draft, gdal.OF_RASTER)
        name = self._draft.name
        # The text drivers give no reason, or no sign at all, when their last buffer does not fit.
        with writing(self._destination):
            is_whole = (
                self._was_converted and copy is not None and _rows_match(_last_row(copy), last_row)
            )
        if not is_whole:
            raise WriteError(
                "'{path}' could not be written so that it reads back. Check that the disk has "
                "room, or use .tif.",
                path=self._destination,
            )
        if self._crs and not copy.GetProjection():
            self._job.tell(Caution("The format of '{path}' keeps no CRS. GeoTIFF does.", path=name))
        if self._has_gaps and copy.GetRasterBand(1).GetNoDataValue() is None:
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
    overview_bands: Sequence[int] = (),
    levels: Mapping[str, Levels] | None = None,
) -> Iterator[dict[str, Raster]]:
    """Yields a `Raster` for each output in `bands` that was asked for. The caller finishes each.

    `bands` maps the names of outputs to the descriptions of their bands, and `levels` to those
    bands' levels.
    """
    rasters: dict[str, Raster] = {}
    try:
        for name, descriptions in bands.items():
            if job.destination(name):
                band_levels = NO_LEVELS if levels is None else levels[name]
                rasters[name] = Raster(
                    job, name, grid, descriptions, metadata, overview_bands, band_levels
                )
        yield rasters
    finally:
        # Windows cannot remove a file that is still open.
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        for raster in rasters.values():
            raster.close()
        gdal.PopErrorHandler()


def _has_every_tile(path: Path) -> bool:
    """Whether every tile in a GeoTIFF's index lies inside the file.

    GDAL 3.10 does not report a GeoTIFF's failed writes.
    """
    dataset = open_quietly(path, gdal.OF_RASTER)
    file_size = path.stat().st_size
    if dataset is None:
        return False
    for number in range(1, dataset.RasterCount + 1):
        check_cancelled()
        band = dataset.GetRasterBand(number)
        tile_width, tile_height = band.GetBlockSize()
        tiles_across = math.ceil(band.XSize / tile_width)
        tiles_down = math.ceil(band.YSize / tile_height)
        for x, y in np.ndindex(tiles_across, tiles_down):
            start = int(band.GetMetadataItem(f"BLOCK_OFFSET_{x}_{y}", "TIFF") or 0)
            length = int(band.GetMetadataItem(f"BLOCK_SIZE_{x}_{y}", "TIFF") or 0)
            if not 0 < start < start + length <= file_size:
                return False
    return True


def _last_row(dataset: gdal.Dataset) -> np.ndarray:
    """The last row of the last band, which is what a write that was cut short would lose."""
    if not dataset.RasterCount:
        return np.empty(0)
    band = dataset.GetRasterBand(dataset.RasterCount)
    return np.ravel(band.ReadAsArray(0, dataset.RasterYSize - 1, dataset.RasterXSize, 1))


def _rows_match(copy: np.ndarray, original: np.ndarray) -> bool:
    """Whether a converted row has the original's values, to about single precision."""
    if len(copy) != len(original):
        return False
    # Each format marks no-data in its own way.
    has_value = original != NO_DATA
    return np.allclose(copy[has_value], original[has_value], rtol=1e-6, atol=1e-15)
