"""Reads covariate rasters, of any CRS and resolution, at points."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from osgeo import gdal

from ....core.geometry.crs import beside, full_turn, reproject
from ....core.geometry.grid import cell_points
from ....core.messages import Message, PepitaError
from ....core.progress import chunks
from ....core.samples.covariates import check_covariate_count
from ..crs import crs_text

_WINDOW = 512
_MOST_CLASSES = 40
_MOST_READ_ALONG_A_SIDE = 48
_READ_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Covariate:
    """A band of a raster that GDAL can open."""

    name: str
    path: str
    crs: str
    no_data: tuple[tuple[float, float], ...] = ()
    """Ranges that the user declared no-data in QGIS, beyond the file's own."""
    own_no_data: bool = True
    """False if the user switched the file's own off."""
    classes: tuple[float, ...] = ()
    """Given, the covariate is 1 in the first of these codes, 0 in the others, and NaN elsewhere."""
    band: int = 1

    @property
    def source(self) -> str:
        """The name of its raster, if it marks a class, and otherwise its own."""
        return (self.name.rpartition(" = ")[0] if self.classes else self.name) or "?"

    @classmethod
    def of(cls, layer: Any, band: int = 1) -> Covariate:
        provider = layer.dataProvider()
        ranges = tuple((each.min(), each.max()) for each in provider.userNoDataValues(band))
        own = provider.useSourceNoDataValue(band) or not provider.sourceHasNoDataValue(band)
        return cls(layer.name(), layer.source(), crs_text(layer.crs()), ranges, own, band=band)

    @classmethod
    def bands_of(cls, layer: Any) -> list[Covariate]:
        """Named as in the raster calculator, name@2, or by the bands' own descriptions."""
        if layer.bandCount() < 2:
            return [cls.of(layer)]
        check_covariate_count(layer.bandCount())
        dataset = cls.of(layer)._open()
        bands = {n: dataset.GetRasterBand(n) for n in range(1, dataset.RasterCount + 1)}
        # Transparency is a mask, and no measurement.
        titles = {
            number: band.GetDescription()
            for number, band in bands.items()
            if band.GetColorInterpretation() != gdal.GCI_AlphaBand
        }
        named = all(titles.values()) and len(set(titles.values())) == len(titles)
        return [
            replace(cls.of(layer, number), name=f"{layer.name()}@{title if named else number}")
            for number, title in titles.items()
        ]

    def at(self, xy: np.ndarray, crs: str) -> np.ndarray:
        """The value of the cell that holds each point; NaN outside the raster and on no-data."""
        return sample_covariates([self], xy, crs)[:, 0]

    def _screened(self, values: np.ndarray) -> np.ndarray:
        for low, high in self.no_data:
            values[~((values < low) | (values > high))] = np.nan
        if self.classes:
            return np.where(np.isin(values, self.classes), values == self.classes[0], np.nan)
        return np.where(np.isfinite(values), values, np.nan)

    def described(self) -> tuple[str, str]:
        """What it is a map of, and the unit, as far as the file says."""
        dataset = self._open()
        return dataset.GetMetadataItem("PEPITA_FIELD") or self.name, dataset.GetRasterBand(
            self.band
        ).GetUnitType()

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

    def _read(self, band: gdal.Band, window: tuple[int, ...], cells: np.ndarray) -> np.ndarray:
        try:
            values, valid = band.ReadAsArray(*window), band.GetMaskBand().ReadAsArray(*window)
        except RuntimeError:
            values = valid = None
        if values is None or valid is None:
            raise self._unreadable()
        scaled = values.take(cells).astype(float) * (band.GetScale() or 1) + (band.GetOffset() or 0)
        if not self.own_no_data and band.GetMaskFlags() == gdal.GMF_NODATA:
            return scaled
        return np.where(valid.take(cells), scaled, np.nan)

    def _unreadable(self) -> PepitaError:
        return PepitaError(
            "'{name}' cannot be read as a raster file. Save it as a GeoTIFF first.",
            name=self.name,
        )


def _windows(
    xy: np.ndarray, crs: str, own: str, size: tuple[int, int], placing: tuple[float, ...]
) -> Iterator[tuple[np.ndarray, tuple[int, ...], np.ndarray]]:
    """The points in each window of a grid, that window, and their cells in it. So a huge raster
    is never held whole."""
    inverse = np.reshape(gdal.InvGeoTransform(placing), (2, 3))
    # A raster's longitudes may run from 0 to 360, or on past the antimeridian.
    middle = gdal.ApplyGeoTransform(placing, size[0] / 2, size[1] / 2)[0]
    xy = beside(reproject(xy, crs, own), middle, full_turn(own))
    position = np.floor(xy @ inverse[:, 1:].T + inverse[:, 0] + 1e-9)
    inside = np.flatnonzero(((position >= 0) & (position < size)).all(axis=1))
    cells = position[inside].astype(np.int64)
    windows = (cells // _WINDOW) @ (1, 2**32)
    order = np.argsort(windows, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(windows[order])) + 1):
        if len(group):
            corner, (width, height) = cells[group].min(axis=0), np.ptp(cells[group], axis=0) + 1
            window = (*corner.tolist(), int(width), int(height))
            yield inside[group], window, (cells[group] - corner) @ (1, width)


class Covariates:
    """A run's covariates. Rasters of classes become `columns` once the first samples are known."""

    def __init__(self, numeric: Sequence[Covariate] = (), coded: Sequence[Covariate] = ()) -> None:
        self.columns, self._coded = tuple(numeric), tuple(coded)
        self.class_sources: tuple[str, ...] = ()

    @classmethod
    def of(cls, numeric: Sequence[Any], coded: Sequence[Any], all_bands: bool) -> Covariates:
        """From raster layers."""
        bands = [Covariate.bands_of(own) if all_bands else [Covariate.of(own)] for own in numeric]
        check_covariate_count(sum(map(len, bands)))
        return cls([band for own in bands for band in own], list(map(Covariate.of, coded)))

    def settle(self, xy: np.ndarray, crs: str) -> list[Message]:
        """Gives a column to each class that these samples lie in, but the first."""
        if not self._coded:
            return []
        table, notes = sample_covariates((*self._coded, *self.columns), xy, crs), list[Message]()
        if not np.isfinite(table[:, len(self._coded) :]).any(axis=0).all():
            return []  # The quantity that covers no sample is refused by its own name.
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
            self.class_sources += (raster.name,) * (len(found) - 1)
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
    table, found = np.full((len(covariates), len(xy)), np.nan), dict[Any, Any]()
    for rows in _by_file(covariates):
        dataset = (first := covariates[rows[0]])._open()
        grid = first.crs, (dataset.RasterXSize, dataset.RasterYSize), dataset.GetGeoTransform()
        if grid not in found:
            found[grid] = list(_windows(xy, crs, *grid))
        # A file's bands are read together, since it may have to unpack them together.
        for points, window, cells in found[grid]:
            for row, own in ((row, covariates[row]) for row in rows):
                values = own._read(dataset.GetRasterBand(own.band), window, cells)
                table[row, points] = own._screened(values)
            # GDAL takes an alpha band for a mask only if it is of whole numbers.
            for alpha in _alpha_bands(dataset):
                table[np.ix_(rows, points[~(first._read(alpha, window, cells) > 0)])] = np.nan
            dataset.FlushCache()
    return table.T


def _alpha_bands(dataset: gdal.Dataset) -> list[gdal.Band]:
    bands = map(dataset.GetRasterBand, range(2, dataset.RasterCount + 1))
    return [band for band in bands if band.GetColorInterpretation() == gdal.GCI_AlphaBand]


def _by_file(covariates: Sequence[Covariate]) -> list[list[int]]:
    rows: dict[tuple[str, str], list[int]] = {}
    for row, covariate in enumerate(covariates):
        rows.setdefault((covariate.path, covariate.crs), []).append(row)
    return list(rows.values())


def block_covariates(
    covariates: Sequence[Covariate], centres: np.ndarray, size: np.ndarray, side: int, crs: str
) -> np.ndarray:
    """(cells, points, covariates): the mean over each point's own square of its cell.

    Every centre must have a value. Where a square has none, it takes the mean of the cell's others.
    """
    result = np.empty((len(centres), side**2, len(covariates)))
    for rows in _by_file(covariates) if len(centres) else ():
        own = [covariates[row] for row in rows]
        fine = _reads_in_a_square(own[0].cells_across(centres[0], size, crs), side)
        steps = (cell_points(side)[:, None] + cell_points(fine) / side) * size
        for part in chunks(len(centres), _READ_AT_ONCE // (len(own) * (side * fine) ** 2)):
            places = (centres[part, None, None] + steps).reshape(-1, 2)
            values = sample_covariates(own, places, crs).T.reshape(len(own), -1, *steps.shape[:2])
            known = np.isfinite(values)
            counts, sums = known.sum(axis=(2, 3)), np.nansum(values, axis=(2, 3))
            usual = sums / np.maximum(counts, 1)
            if not counts.all():
                usual = np.where(counts, usual, sample_covariates(own, centres[part], crs).T)
            means = np.where(known, values, usual[..., None, None]).mean(axis=3)
            result[part, :, rows] = np.moveaxis(means, 0, -1)
    return result


def _reads_in_a_square(across: float, side: int) -> int:
    """Along its side. If it can, it reads each of the raster's cells equally often."""
    most, cells = min(max(_MOST_READ_ALONG_A_SIDE // side, 1), 32), max(round(across), 1)
    even = cells // math.gcd(cells, side)
    return even if even <= most else min(math.ceil(2 * across / side), most)
