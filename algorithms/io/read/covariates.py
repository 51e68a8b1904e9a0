"""Reads covariate rasters, of any CRS and resolution, at points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from osgeo import gdal

from ....core.geometry.crs import beside, full_turn, reproject
from ....core.geometry.frame import Frame
from ....core.messages import Message, PepitaError
from ....core.samples.covariates import check_covariate_count
from ..crs import crs_text

if TYPE_CHECKING:
    from qgis.core import QgsRasterLayer

# The side, in cells, of the squares in which a raster is read. Larger ones take more memory, and
# smaller ones more calls.
_WINDOW_SIDE = 512
# Each class costs a column of the trend. A raster with more is probably one of quantities.
_MOST_CLASSES = 40


class _RasterGeometry(NamedTuple):
    """Where a raster's cells lie. Rasters that agree in this have each point in the same cell."""

    crs: str
    width: int
    height: int
    geotransform: tuple[float, ...]


class _ReadWindow(NamedTuple):
    """A rectangle of a raster to read, with the points that lie in it."""

    points: np.ndarray
    """The points' positions among all those asked for."""
    rectangle: tuple[int, int, int, int]
    """Its first column, first row, width and height, as GDAL takes them."""
    cells: np.ndarray
    """Each point's cell, counted row by row within the rectangle."""


@dataclass(frozen=True)
class Covariate:
    """A band of a raster that GDAL can open."""

    name: str
    path: str
    crs: str
    no_data: tuple[tuple[float, float], ...] = ()
    """Ranges that the user declared no-data in QGIS, besides the file's no-data value."""
    uses_file_no_data: bool = True
    """False if the user switched the file's no-data value off."""
    classes: tuple[float, ...] = ()
    """With any, the covariate is 1 in the first of these codes, 0 in the others, and else NaN."""
    band: int = 1

    @property
    def source(self) -> str:
        """Its name for messages. The indicator of a class, "soil = 3", gives that of its raster."""
        name = self.name.rpartition(" = ")[0] if self.classes else self.name
        return name or "?"

    @classmethod
    def of(cls, layer: QgsRasterLayer, band: int = 1) -> Covariate:
        """One band of a layer, with the layer's settings for no-data."""
        provider = layer.dataProvider()
        no_data = tuple((span.min(), span.max()) for span in provider.userNoDataValues(band))
        switched_off = provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(
            band
        )
        return cls(
            layer.name(),
            layer.source(),
            crs_text(layer.crs()),
            no_data,
            uses_file_no_data=not switched_off,
            band=band,
        )

    @classmethod
    def bands_of(cls, layer: QgsRasterLayer) -> list[Covariate]:
        """A covariate for each band of a layer.

        They are named as in the raster calculator, name@2, or by the bands' descriptions if every
        band has a different one.
        """
        if layer.bandCount() < 2:
            return [cls.of(layer)]
        check_covariate_count(layer.bandCount())
        dataset = cls.of(layer)._open()
        descriptions = {}
        for number in range(1, dataset.RasterCount + 1):
            band = dataset.GetRasterBand(number)
            # Transparency is a mask, and no measurement.
            if band.GetColorInterpretation() != gdal.GCI_AlphaBand:
                descriptions[number] = band.GetDescription()
        all_differ = len(set(descriptions.values())) == len(descriptions)
        use_descriptions = all(descriptions.values()) and all_differ
        covariates = []
        for number, description in descriptions.items():
            label = description if use_descriptions else number
            covariates.append(replace(cls.of(layer, number), name=f"{layer.name()}@{label}"))
        return covariates

    def at(self, xy: np.ndarray, crs: str) -> np.ndarray:
        """The value of the cell that holds each point; NaN outside the raster and on no-data."""
        return sample_covariates([self], xy, crs)[:, 0]

    def described(self) -> tuple[str, str]:
        """The name of the variable that the raster maps, and its unit, as far as the file says."""
        dataset = self._open()
        variable = dataset.GetMetadataItem("PEPITA_FIELD") or self.name
        unit = dataset.GetRasterBand(self.band).GetUnitType()
        return variable, unit

    def cells_across(self, centre: np.ndarray, cell_size: np.ndarray, crs: str) -> float:
        """How many of the raster's cells span the longer side of the map's cell at `centre`."""
        to_cells = _inverse_geotransform(self._open().GetGeoTransform())
        corners = centre + np.array([[0, 0], [1, 0], [0, 1]]) * cell_size
        corners = reproject(corners, crs, self.crs)
        sides_in_cells = (corners[1:] - corners[0]) @ to_cells[:, 1:].T
        return float(np.nan_to_num(np.abs(sides_in_cells)).max())

    def _open(self) -> gdal.Dataset:
        try:
            dataset = gdal.Open(self.path)
        except RuntimeError:
            dataset = None
        if dataset is None or not dataset.RasterCount:
            raise self._unreadable()
        return dataset

    def _read(self, band: gdal.Band, window: _ReadWindow) -> np.ndarray:
        """The band's values at the window's points, with NaN where the file masks them."""
        try:
            stored = band.ReadAsArray(*window.rectangle)
            mask = band.GetMaskBand().ReadAsArray(*window.rectangle)
        except RuntimeError:
            stored = mask = None
        if stored is None or mask is None:
            raise self._unreadable()
        factor = band.GetScale() or 1
        offset = band.GetOffset() or 0
        values = stored.take(window.cells).astype(float) * factor + offset
        if not self.uses_file_no_data and band.GetMaskFlags() == gdal.GMF_NODATA:
            return values
        return np.where(mask.take(window.cells), values, np.nan)

    def _interpret(self, values: np.ndarray) -> np.ndarray:
        """The covariate for the band's values: NaN in the user's no-data, and 0 or 1 for a class.

        It changes `values`.
        """
        for low, high in self.no_data:
            # Negated, so that a bound of NaN leaves that end of the range open.
            values[~((values < low) | (values > high))] = np.nan
        if self.classes:
            return np.where(np.isin(values, self.classes), values == self.classes[0], np.nan)
        return np.where(np.isfinite(values), values, np.nan)

    def _unreadable(self) -> PepitaError:
        return PepitaError(
            "'{name}' cannot be read as a raster file. Save it as a GeoTIFF first.",
            name=self.name,
        )


class Covariates:
    """A run's covariates. Rasters of classes become `columns` once the first samples are known."""

    def __init__(self, numeric: Sequence[Covariate] = (), coded: Sequence[Covariate] = ()) -> None:
        """`numeric` are rasters of quantities, and `coded` are rasters of classes."""
        self.columns = tuple(numeric)
        """The columns of the drift: the quantities, and then any indicators of classes."""
        self.class_sources: tuple[str, ...] = ()
        """For each of those indicators, the name of its raster."""
        self._coded = tuple(coded)

    @classmethod
    def of(
        cls, numeric: Sequence[QgsRasterLayer], coded: Sequence[QgsRasterLayer], all_bands: bool
    ) -> Covariates:
        """The covariates in raster layers. With `all_bands`, each band of a numeric one counts."""
        quantities = []
        for layer in numeric:
            quantities += Covariate.bands_of(layer) if all_bands else [Covariate.of(layer)]
        check_covariate_count(len(quantities))
        return cls(quantities, [Covariate.of(layer) for layer in coded])

    def add_class_columns(self, xy: np.ndarray, crs: str) -> list[Message]:
        """Adds an indicator for each class that these samples lie in, but each raster's first.

        It gives notes for the user. Once the indicators are added, further calls do nothing.
        """
        if not self._coded:
            return []
        table = sample_covariates((*self._coded, *self.columns), xy, crs)
        quantities = table[:, len(self._coded) :]
        if not np.isfinite(quantities).any(axis=0).all():
            # The quantity that covers no sample is refused later, by its name.
            return []
        complete_rows = table[np.isfinite(table).all(axis=1)]
        notes = []
        for raster, codes_at_samples in zip(self._coded, complete_rows.T):
            codes = np.unique(codes_at_samples).tolist()
            if not 2 <= len(codes) <= _MOST_CLASSES:
                raise PepitaError(
                    "Classes of '{name}' at the samples: {count}. There must be from 2 to {most}. "
                    "Check that it covers the samples, and give a raster of quantities under "
                    "Covariates.",
                    name=raster.name,
                    count=len(codes),
                    most=_MOST_CLASSES,
                )
            for code in codes[1:]:
                name = f"{raster.name} = {code:.10g}"
                self.columns += (replace(raster, name=name, classes=(code, *codes)),)
                self.class_sources += (raster.name,)
            notes.append(
                Message(
                    "Each class of '{name}' has a mean of its own: {codes}. Places in a class with "
                    "no sample get no value.",
                    name=raster.name,
                    codes=[f"{code:.10g}" for code in codes],
                )
            )
        self._coded = ()
        return notes


def sample_covariates(covariates: Sequence[Covariate], xy: np.ndarray, crs: str) -> np.ndarray:
    """The covariates in the cell that holds each point: (points, covariates), NaN where unknown."""
    table = np.full((len(covariates), len(xy)), np.nan)
    windows_by_geometry: dict[_RasterGeometry, list[_ReadWindow]] = {}
    for indexes in group_by_file(covariates):
        first = covariates[indexes[0]]
        dataset = first._open()
        geometry = _RasterGeometry(
            first.crs, dataset.RasterXSize, dataset.RasterYSize, dataset.GetGeoTransform()
        )
        if geometry not in windows_by_geometry:
            windows_by_geometry[geometry] = list(_read_windows(xy, crs, geometry))
        # A file's bands are read together, since it may have to unpack them together.
        for window in windows_by_geometry[geometry]:
            for index in indexes:
                covariate = covariates[index]
                values = covariate._read(dataset.GetRasterBand(covariate.band), window)
                table[index, window.points] = covariate._interpret(values)
            # GDAL takes an alpha band for a mask only if it is of whole numbers.
            for alpha_band in _alpha_bands(dataset):
                is_visible = first._read(alpha_band, window) > 0
                hidden_points = window.points[~is_visible]
                table[np.ix_(np.array(indexes), hidden_points)] = np.nan
            dataset.FlushCache()
    return table.T


def covariates_in_frame(
    covariates: Sequence[Covariate], frame: Frame, xy: np.ndarray
) -> np.ndarray:
    """The covariates at places in the samples' frame, as `sample_covariates` gives them."""
    if not covariates:
        return np.empty((len(xy), 0))
    return sample_covariates(covariates, frame.restore(xy), frame.crs)


def group_by_file(covariates: Sequence[Covariate]) -> list[list[int]]:
    """The covariates' positions, in groups that share a file and a CRS."""
    groups: dict[tuple[str, str], list[int]] = {}
    for index, covariate in enumerate(covariates):
        groups.setdefault((covariate.path, covariate.crs), []).append(index)
    return list(groups.values())


def _read_windows(xy: np.ndarray, crs: str, raster: _RasterGeometry) -> Iterator[_ReadWindow]:
    """Groups the points inside a raster by small windows, so that it is never held whole."""
    to_cells = _inverse_geotransform(raster.geotransform)
    # A raster's longitudes may run from 0 to 360, or on past the antimeridian.
    middle_x, _ = gdal.ApplyGeoTransform(raster.geotransform, raster.width / 2, raster.height / 2)
    xy = beside(reproject(xy, crs, raster.crs), middle_x, full_turn(raster.crs))
    # The small addition keeps rounding from putting a point on an edge into the cell before it.
    column_and_row = np.floor(xy @ to_cells[:, 1:].T + to_cells[:, 0] + 1e-9)
    in_range = (column_and_row >= 0) & (column_and_row < (raster.width, raster.height))
    points = np.flatnonzero(in_range.all(axis=1))
    cells = column_and_row[points].astype(np.int64)
    # One number for each square of the raster: its column, plus its row in the high bits.
    squares = (cells // _WINDOW_SIDE) @ (1, 2**32)
    order = np.argsort(squares, kind="stable")
    group_starts = np.flatnonzero(np.diff(squares[order])) + 1
    for group in np.split(order, group_starts):
        if not len(group):
            continue
        group_cells = cells[group]
        corner = group_cells.min(axis=0)
        left, top = corner.tolist()
        width, height = (np.ptp(group_cells, axis=0) + 1).tolist()
        cells_in_window = (group_cells - corner) @ (1, width)
        yield _ReadWindow(points[group], (left, top, width, height), cells_in_window)


def _inverse_geotransform(geotransform: tuple[float, ...]) -> np.ndarray:
    """The (2, 3) matrix that takes (1, x, y) to a raster's (column, row)."""
    return np.reshape(gdal.InvGeoTransform(geotransform), (2, 3))


def _alpha_bands(dataset: gdal.Dataset) -> list[gdal.Band]:
    bands = [dataset.GetRasterBand(number) for number in range(2, dataset.RasterCount + 1)]
    return [band for band in bands if band.GetColorInterpretation() == gdal.GCI_AlphaBand]
