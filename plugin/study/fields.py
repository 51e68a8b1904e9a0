"""Tells a layer's measurements from its ids and coordinates."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest

from ...algorithms.io.files.file_names import safe_stem
from ...algorithms.io.read.sources import points_of
from ...core.messages import PepitaError
from ...core.parsing.limits import without_limit_signs
from ...core.parsing.numbers import parse_column

# Words that make a name an id or a coordinate wherever they stand in it, and names that are one.
_WORDS = re.compile(
    "id|fid|gid|objectid|cod|code|codigo|utm|coord\\w*|lon|long|lat|longitude|latitude|easting|northing"
)
_NAMES = re.compile(
    "x|y|leste|norte|este|east|north|linha|coluna|row|col|column|ponto|pontos|pto|point|amostra|"
    "sample|site|station|estacao|parcela|plot|num|numero|ano|year|date|data|time|hora"
)
_ROWS = 300


def measured_fields(layer: Any) -> list[str]:
    """By their names, and by their values in the first few hundred features."""
    features = list(layer.getFeatures(QgsFeatureRequest().setLimit(_ROWS)))
    places = [(points_of(each.geometry()) or [(np.nan, np.nan)])[0] for each in features]
    xy, keys = np.reshape(places, (-1, 2)), layer.primaryKeyAttributes()
    return [
        field.name()
        for index, field in enumerate(layer.fields())
        if index not in keys
        and not _is_label(field.name())
        and _varies([feature.attribute(index) for feature in features], xy)
    ]


def likely_field(layer: Any, *preferred: str) -> str:
    """The first of those that the layer has, or else the first measurement."""
    names = layer.fields().names()
    if known := [name for name in preferred if name in names]:
        return known[0]
    numeric = [field.name() for field in layer.fields() if field.isNumeric()]
    plausible = [name for name in numeric if not _is_label(name)]
    return str(next(iter(measured_fields(layer) or plausible or numeric or names), ""))


def _is_label(name: str) -> bool:
    words = re.split("[_-]+", safe_stem(re.sub("(?<=[a-z])(?=I[Dd]$)", "_", name)).lower())
    return any(map(_WORDS.fullmatch, words)) or bool(_NAMES.fullmatch("".join(words)))


def _varies(cells: list[Any], xy: np.ndarray) -> bool:
    """Numbers that are not all alike, no counter, and neither coordinate."""
    plain = [cell if isinstance(cell, (int, float, str)) else None for cell in cells]
    try:
        column = parse_column(without_limit_signs(plain)[0], "")
    except PepitaError:
        return False
    known = np.isfinite(column.values)
    values = column.values[known]
    if len(values) <= column.unreadable.sum() or np.ptp(values) == 0:
        return False
    distinct = np.unique(values)
    counts_up = (np.diff(values) > 0).all() or np.median(np.diff(distinct)) == 1
    if len(distinct) == len(values) > 9 and counts_up and (values == np.round(values)).all():
        return False
    return not any(np.allclose(values, axis[known], rtol=1e-7, atol=0) for axis in xy.T)
