"""Reads covariate rasters, of any CRS and resolution, at points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from osgeo import gdal

from ....core.geometry.crs import beside, full_turn, reproject
from ....core.geometry.grid import cell_points
from ....core.messages import Message, PepitaError
from ....core.progress import chunks
from ..crs import crs_text

_WINDOW = 1024
_MOST_CLASSES = 40
_MOST_READ_ALONG_A_SIDE = 48
_READ_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Covariate:
    """The first band of a raster that GDAL can open."""

    name: str
    path: str
    crs: str
    no_data: tuple[tuple[float, float], ...] = ()
    """Ranges that the user declared no-data in QGIS, beyond the file's own."""
    own_no_data: bool = True
    """False if the user switched the file's own off."""
    classes: tuple[float, ...] = ()
    """Given, the covariate is 1 in the first of these codes, 0 in the others, and NaN elsewhere."""

    @classmethod
    def of(cls, layer: Any) -> Covariate:
        provider = layer.dataProvider()
        ranges = tuple((each.min(), each.max()) for each in provider.userNoDataValues(1))
        own = provider.useSourceNoDataValue(1) or not provider.sourceHasNoDataValue(1)
        return cls(layer.name(), layer.source(), crs_text(layer.crs()), ranges, own)

    def at(self, xy: np.ndarray, crs: str) -> np.ndarray:
        """The value of the cell that holds each point; NaN outside the raster and on no-data."""
        dataset = self._open()
        size, placing = (dataset.RasterXSize, dataset.RasterYSize), dataset.GetGeoTransform()
        inverse = np.reshape(gdal.InvGeoTransform(placing), (2, 3))
        # A raster's longitudes may run from 0 to 360, or on past the antimeridian.
        middle = gdal.ApplyGeoTransform(placing, size[0] / 2, size[1] / 2)[0]
        xy = beside(reproject(xy, crs, self.crs), middle, full_turn(self.crs))
        position = np.floor(xy @ inverse[:, 1:].T + inverse[:, 0] + 1e-9)
        inside = np.flatnonzero(((position >= 0) & (position < size)).all(axis=1))
        cells, values = position[inside].astype(np.int64), np.full(len(xy), np.nan)
        # Window by window, so that a huge raster is never held whole.
        windows = (cells // _WINDOW) @ (1, 2**32)
        order = np.argsort(windows, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(windows[order])) + 1):
            if len(group):
                values[inside[group]] = self._read(dataset.GetRasterBand(1), cells[group])
        for low, high in self.no_data:
            values[~((values < low) | (values > high))] = np.nan
        if self.classes:
            return np.where(np.isin(values, self.classes), values == self.classes[0], np.nan)
        return np.where(np.isfinite(values), values, np.nan)

    def cells_across(self, centre: np.ndarray, size: np.ndarray, crs: str) -> float:
        """How many of the raster's cells lie along the longer side of a cell of the map."""
        inverse = np.reshape(gdal.InvGeoTransform(self._open().GetGeoTransform()), (2, 3))
        corner, *others = reproject(
            centre + np.array([[0, 0], [1, 0], [0, 1]]) * size, crs, self.crs
        )
        return float(np.nan_to_num(np.abs((others - corner) @ inverse[:, 1:].T)).max())

    def _open(self) -> gdal.Dataset:
        try:
            dataset = gdal.Open(self.path)
        except RuntimeError:
            dataset = None
        if dataset is None or not dataset.RasterCount:
            raise self._unreadable()
        return dataset

    def _read(self, band: gdal.Band, cells: np.ndarray) -> np.ndarray:
        corner = cells.min(axis=0)
        window = (*corner.tolist(), *(np.ptp(cells, axis=0) + 1).tolist())
        try:
            values, valid = band.ReadAsArray(*window), band.GetMaskBand().ReadAsArray(*window)
        except RuntimeError:
            values = valid = None
        if values is None or valid is None:
            raise self._unreadable()
        columns, rows = (cells - corner).T
        scaled = values[rows, columns].astype(float) * (band.GetScale() or 1) + (
            band.GetOffset() or 0
        )
        if not self.own_no_data and band.GetMaskFlags() == gdal.GMF_NODATA:
            return scaled
        return np.where(valid[rows, columns], scaled, np.nan)

    def _unreadable(self) -> PepitaError:
        return PepitaError(
            "'{name}' cannot be read as a raster file. Save it as a GeoTIFF first.",
            name=self.name,
        )


class Covariates:
    """A run's covariates. Rasters of classes become `columns` once the first samples are known."""

    def __init__(self, numeric: Sequence[Covariate] = (), coded: Sequence[Covariate] = ()) -> None:
        self.columns, self._coded = tuple(numeric), tuple(coded)

    def settle(self, xy: np.ndarray, crs: str) -> list[Message]:
        """Gives a column to each class that these samples lie in, but the first."""
        if not self._coded:
            return []
        table, notes = sample_covariates((*self._coded, *self.columns), xy, crs), list[Message]()
        table = table[np.isfinite(table).all(axis=1)]
        for raster, codes in zip(self._coded, table.T):
            found = np.unique(codes).tolist()
            if not 2 <= len(found) <= _MOST_CLASSES:
                raise PepitaError(
                    "Classes of '{name}' at the samples: {count}. There must be from 2 to {most}. "
                    "Check that it covers the samples, and give a raster of quantities under "
                    "Covariates.",
                    name=raster.name,
                    count=len(found),
                    most=_MOST_CLASSES,
                )
            self.columns += tuple(
                replace(raster, name=f"{raster.name} = {code:.10g}", classes=(code, *found))
                for code in found[1:]
            )
            notes.append(
                Message(
                    "Each class of '{name}' has a mean of its own: {codes}. Places in a class with "
                    "no sample get no value.",
                    name=raster.name,
                    codes=[f"{code:.10g}" for code in found],
                )
            )
        self._coded = ()
        return notes


def sample_covariates(covariates: Sequence[Covariate], xy: np.ndarray, crs: str) -> np.ndarray:
    """(points, covariates)"""
    return np.column_stack([np.empty((len(xy), 0)), *(c.at(xy, crs) for c in covariates)])


def block_covariates(
    covariates: Sequence[Covariate], centres: np.ndarray, size: np.ndarray, side: int, crs: str
) -> np.ndarray:
    """(cells, points, covariates): the mean over each point's own square of its cell.

    Every centre must have a value. Where a square has none, it takes the mean of the cell's others.
    """
    result = np.empty((len(centres), side**2, len(covariates)))
    for index, covariate in enumerate(covariates if len(centres) else ()):
        across = covariate.cells_across(centres[0], size, crs)
        fine = _reads_in_a_square(across, side)
        steps = (cell_points(side)[:, None] + cell_points(fine) / side) * size
        for part in chunks(len(centres), _READ_AT_ONCE // (side * fine) ** 2):
            places = (centres[part, None, None] + steps).reshape(-1, 2)
            values = covariate.at(places, crs).reshape(-1, *steps.shape[:2])
            known = np.isfinite(values)
            counts, sums = known.sum(axis=(1, 2)), np.nansum(values, axis=(1, 2))
            usual, empty = sums / np.maximum(counts, 1), counts == 0
            if empty.any():
                usual[empty] = covariate.at(centres[part][empty], crs)
            result[part, :, index] = np.where(known, values, usual[:, None, None]).mean(axis=2)
    return result


def _reads_in_a_square(across: float, side: int) -> int:
    """Along its side. If it can, it reads each of the raster's cells equally often."""
    most, cells = min(max(_MOST_READ_ALONG_A_SIDE // side, 1), 32), max(round(across), 1)
    even = cells // math.gcd(cells, side)
    return even if even <= most else min(math.ceil(2 * across / side), most)
