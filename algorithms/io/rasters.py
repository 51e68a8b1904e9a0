"""The one writer: streams tiles to rasters, in the format of each file's extension."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterFileWriter

from ...core.kriging.grid import Grid
from ...core.messages import Message, PepitaError
from ...core.progress import advance
from ..job import Job
from .staging import cannot_write
from .styles import style_on_load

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
_ONE_BAND_FORMATS = ("AAIGrid", "XYZ", "GPKG", "SAGA", "GSAG", "GSBG", "GS7BG")


class Raster:
    """An output, written as a GeoTIFF and converted at the end, as some formats cannot stream."""

    def __init__(
        self, job: Job, name: str, grid: Grid, bands: Sequence[str], metadata: Mapping[str, str]
    ) -> None:
        self._job, self._name, self._destination = job, name, job.destination(name)
        self._driver, self._type = _format(self._destination, len(bands))
        self._staged = job.staging.path_for(self._destination)
        self._working = self._staged
        if self._driver.ShortName != "GTiff":
            self._working = self._staged.with_name("pepita-working.tif")
        self._stride = math.ceil(max(grid.shape) / _OVERVIEW)
        self.overview = np.full([math.ceil(side / self._stride) for side in grid.shape], np.nan)
        """Every few cells of the first band, for the style and the report."""
        self.low, self.high = math.inf, -math.inf
        with self._checked():
            self._dataset = gdal.GetDriverByName("GTiff").Create(
                str(self._working), grid.columns, grid.rows, len(bands), self._type, list(_GEOTIFF)
            )
        with self._checked():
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
        with self._checked():
            target = self._dataset.GetRasterBand(band + 1)
            target.WriteArray(np.where(finite, values, NO_DATA), left, top)
            # Otherwise GDAL's cache would grow with the raster.
            target.FlushCache()
        if band == 0 and finite.any():
            self.low = min(self.low, float(values[finite].min()))
            self.high = max(self.high, float(values[finite].max()))
            some = values[-top % self._stride :: self._stride, -left % self._stride :: self._stride]
            row, column = math.ceil(top / self._stride), math.ceil(left / self._stride)
            self.overview[row : row + some.shape[0], column : column + some.shape[1]] = some

    def finish(self, title: str, palette: str) -> None:
        with self._checked():
            self._dataset.FlushCache()
            if self._working != self._staged:
                self._convert()
            self.close()
        if self._working != self._staged:
            self._working.unlink()
        if self._type != gdal.GDT_Float64:
            self._job.tell(
                Message(
                    "The format of '{path}' keeps 7 significant digits. GeoTIFF keeps them all.",
                    path=self._staged.name,
                )
            )
        if self.low <= self.high:
            style_on_load(
                self._job, self._name, title, palette, (self.low, self.high), self.overview
            )

    def close(self) -> None:
        self._dataset = None

    def _convert(self) -> None:
        def carry_on(*_: Any) -> int:
            return int(not self._job.feedback.isCanceled())

        try:
            self._driver.CreateCopy(str(self._staged), self._dataset, 0, callback=carry_on)
        finally:
            advance(self._job.progress(), 0)

    @contextmanager
    def _checked(self) -> Iterator[None]:
        """GDAL raises or only reports, by a global setting that is not a plugin's to change."""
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
            raise cannot_write(self._destination, failures[0])


@contextmanager
def open_rasters(
    job: Job, grid: Grid, bands: Mapping[str, Sequence[str]], metadata: Mapping[str, str]
) -> Iterator[dict[str, Raster]]:
    """The outputs among `bands` that were asked for. The caller finishes each."""
    rasters: dict[str, Raster] = {}
    try:
        for name, descriptions in bands.items():
            if job.destination(name):
                rasters[name] = Raster(job, name, grid, descriptions, metadata)
        yield rasters
    finally:
        # Windows cannot remove a file that is still open.
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        for raster in rasters.values():
            raster.close()
        gdal.PopErrorHandler()


def _format(path: str, bands: int) -> tuple[Any, int]:
    extension = Path(path).suffix.lstrip(".").lower()
    name = (
        "GTiff"
        if extension in ("tif", "tiff", "")
        else QgsRasterFileWriter.driverForExtension(extension)
    )
    driver = gdal.GetDriverByName(name) if name else None
    facts = driver.GetMetadata() if driver else {}
    # A driver that lists no types, such as XYZ, writes whatever it is given as text.
    types = facts.get("DMD_CREATIONDATATYPES", "Float32").split()
    writes = "DCAP_CREATE" in facts or "DCAP_CREATECOPY" in facts
    if not writes or name == "VRT" or not {"Float32", "Float64"} & set(types):
        raise PepitaError(
            "The format of '{path}' cannot be written with decimal values. Use .tif.", path=path
        )
    if bands > 1 and name in _ONE_BAND_FORMATS:
        raise PepitaError(
            "The format of '{path}' holds one band, and {count} are needed. Use .tif.",
            path=path,
            count=bands,
        )
    if name == "GPKG" and Path(path).exists() and _has_other_layers(path):
        raise PepitaError(
            "Writing a raster to '{path}' would erase the other layers in it. Use a new file.",
            path=path,
        )
    return driver, gdal.GDT_Float64 if "Float64" in types or name == "AAIGrid" else gdal.GDT_Float32


def _has_other_layers(path: str) -> bool:
    try:
        dataset = gdal.OpenEx(path)
    except RuntimeError:
        return False
    return dataset is not None and bool(dataset.GetLayerCount() or dataset.GetSubDatasets())
