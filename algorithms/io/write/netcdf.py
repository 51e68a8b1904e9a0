"""Writes a raster's bands as one netCDF variable, with their dates and depths as coordinates.

GDAL's own copy makes a variable of each band, which QGIS cannot open as one layer. It also drops
their dates, and ignores Cancel.
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from osgeo import gdal

from ....core.geometry.layout import DEPTH, TIME
from ....core.parsing.dates import moment_of
from ....core.progress import Cancelled, check_cancelled, chunks
from ....core.samples.intervals import DAYS, Intervals
from ....core.samples.levels import Levels

# The side of the squares of cells that are compressed together, and how many rows of them are
# copied at a time. Larger ones take more memory, and smaller ones more calls.
_CHUNK = 256


class _Coordinate(NamedTuple):
    """A number for each step along a dimension, with its attributes in the CF conventions."""

    values: np.ndarray
    attributes: Mapping[str, str]


def write_stack(source: gdal.Dataset, path: Path, levels: Levels) -> bool:
    """Copies the source's bands to a new netCDF file, and says whether that could be made.

    `levels` has each band's level, if they have any.
    """
    dataset = gdal.GetDriverByName("netCDF").CreateMultiDimensional(str(path))
    if dataset is None:
        return False
    try:
        _fill(dataset.GetRootGroup(), source, levels)
    except (Cancelled, RuntimeError) as error:
        # The traceback's frames would hold the file open, and Windows could not remove it.
        raise error.with_traceback(None) from None
    finally:
        del dataset
    return True


def _fill(group: gdal.Group, source: gdal.Dataset, levels: Levels) -> None:
    for key, text in source.GetMetadata().items():
        if key.startswith("PEPITA"):
            _set_attribute(group, key, text)
    band_dimensions = _band_dimensions(group, source, levels)
    dimensions = [*band_dimensions, *_map_dimensions(group, source)]
    band_shape = [dimension.GetSize() for dimension in band_dimensions]
    one_band = [1] * len(band_shape)
    chunk_shape = [*one_band, min(_CHUNK, source.RasterYSize), min(_CHUNK, source.RasterXSize)]
    options = ["COMPRESS=DEFLATE", "ZLEVEL=1", f"BLOCKSIZE={','.join(map(str, chunk_shape))}"]
    variable = group.CreateMDArray("value", dimensions, _doubles(), options)
    first_band = source.GetRasterBand(1)
    variable.SetNoDataValueDouble(first_band.GetNoDataValue())
    if first_band.GetUnitType():
        variable.SetUnit(first_band.GetUnitType())
    if source.GetProjection():
        variable.SetSpatialRef(source.GetSpatialRef())

    for number, position in enumerate(np.ndindex(*band_shape), 1):
        band = source.GetRasterBand(number)
        for rows in chunks(source.RasterYSize, _CHUNK):
            check_cancelled()
            strip = band.ReadAsArray(0, rows.start, source.RasterXSize, rows.stop - rows.start)
            start = [*position, rows.start, 0]
            variable.WriteArray(strip.reshape(*one_band, *strip.shape), array_start_idx=start)
        band.FlushCache()


def _band_dimensions(
    group: gdal.Group, source: gdal.Dataset, levels: Levels
) -> list[gdal.Dimension]:
    """The time and the depth, if there is a band for each level. Otherwise the bands' numbers."""
    axes = [axis.distinct() for axis in levels.axes]
    if levels and _is_regular(levels, axes):
        return [_dimension(group, axis.of, _coordinates_of(axis)) for axis in reversed(axes)]

    numbers = np.arange(1, source.RasterCount + 1)
    coordinates = {"band": _Coordinate(numbers, {})}
    for axis in levels.axes:
        coordinates.update(_coordinates_of(axis))
    dimension = _dimension(group, "band", coordinates)
    names = [source.GetRasterBand(number).GetDescription() for number in numbers.tolist()]
    group.CreateMDArray("band_name", [dimension], gdal.ExtendedDataType.CreateString()).Write(names)
    return [dimension]


def _is_regular(levels: Levels, axes: list[Intervals]) -> bool:
    """Whether the levels are every depth of `axes` at every time, once each and in rising order."""
    all_rise = all((np.diff(axis.middles) > 0).all() for axis in axes)
    return all_rise and np.array_equal(levels.ends, Levels.crossed(axes).ends)


def _coordinates_of(axis: Intervals) -> dict[str, _Coordinate]:
    """The times, or the middles, the tops and the bottoms of the layers."""
    if axis.of == DEPTH:
        unit = {"units": axis.unit} if axis.unit else {}
        return {
            DEPTH: _Coordinate(axis.middles, {"axis": "Z", **unit}),
            "top": _Coordinate(axis.top, unit),
            "bottom": _Coordinate(axis.bottom, unit),
        }
    if axis.unit != DAYS:
        return {TIME: _Coordinate(axis.top, {"axis": "T"})}
    # QGIS names a band by its number of days, which says most if they count from the first.
    first_day = float(np.floor(axis.top.min()))
    attributes = {
        "axis": "T",
        "standard_name": "time",
        "units": f"days since {moment_of(first_day).date().isoformat()}",
        "calendar": "proleptic_gregorian",
    }
    return {TIME: _Coordinate(axis.top - first_day, attributes)}


def _map_dimensions(group: gdal.Group, source: gdal.Dataset) -> list[gdal.Dimension]:
    """The dimensions of the rows and of the columns, with the cells' centres."""
    left, width, _, top, _, height = source.GetGeoTransform()
    centres = {
        "y": top + height * (np.arange(source.RasterYSize) + 0.5),
        "x": left + width * (np.arange(source.RasterXSize) + 0.5),
    }
    is_geographic = bool(source.GetProjection()) and source.GetSpatialRef().IsGeographic()
    in_degrees = {
        "y": {"standard_name": "latitude", "units": "degrees_north"},
        "x": {"standard_name": "longitude", "units": "degrees_east"},
    }
    dimensions = []
    for name, values in centres.items():
        projected = {"standard_name": f"projection_{name}_coordinate"}
        attributes = {"axis": name.upper(), **(in_degrees[name] if is_geographic else projected)}
        dimensions.append(_dimension(group, name, {name: _Coordinate(values, attributes)}))
    return dimensions


def _dimension(
    group: gdal.Group, name: str, coordinates: Mapping[str, _Coordinate]
) -> gdal.Dimension:
    """Makes a dimension, and writes the coordinates along it. One of them has its name."""
    dimension = group.CreateDimension(name, None, None, len(coordinates[name].values))
    for coordinate_name, (values, attributes) in coordinates.items():
        variable = group.CreateMDArray(coordinate_name, [dimension], _doubles())
        for key, text in attributes.items():
            _set_attribute(variable, key, text)
        variable.WriteArray(np.ascontiguousarray(values, float))
    return dimension


def _set_attribute(owner: gdal.Group | gdal.MDArray, key: str, text: str) -> None:
    owner.CreateAttribute(key, [], gdal.ExtendedDataType.CreateString()).Write(text)


def _doubles() -> gdal.ExtendedDataType:
    return gdal.ExtendedDataType.Create(gdal.GDT_Float64)
