"""A script for QGIS's Python console that makes the same variogram and the same maps.

The parameters in this module are source code: each value is written into the script as it is, so a
text must already be quoted. One that is None is left out.
"""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ...algorithms.framework.text import tr
from ...algorithms.io.crs import crs_text
from ...algorithms.parameters.samples import TRANSFORMS, key_of
from ...core.automatic.request import DRIFTS
from ...core.model.file import model_to_json
from ...core.model.model import Model
from ...core.samples.trend import TRENDS
from ...core.variogram.estimators import ESTIMATORS
from .layers import Layers
from .parameters import map_settings
from .state import View

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer, QgsRasterLayer

_PREAMBLE = """import tempfile
from pathlib import Path

from qgis import processing
from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsProject
from qgis.core import QgsRasterLayer, QgsVectorLayer


def find_layer(layer_id, source, provider, crs):
    layer = QgsProject.instance().mapLayer(layer_id)
    if layer is None:
        kind = QgsRasterLayer if provider == "gdal" else QgsVectorLayer
        layer = kind(source, layer_id, provider)
        layer.setCrs(QgsCoordinateReferenceSystem(crs))
    return layer

"""
_LINE_WIDTH = 96


def python_script(layers: Layers, model: Model) -> str:
    """The script's text. Users' text enters only through `repr`, so no name can become code."""
    options = layers.study.options
    settings = {name: repr(value) for name, value in map_settings(layers).items()}
    sample_parameters = _sample_parameters(layers, settings)
    variogram_parameters = {**sample_parameters, **_variogram_parameters(layers.study.view, model)}
    krige_parameters = {
        **sample_parameters,
        "MODEL": "str(model)",
        "MASK": None if layers.mask is None else "mask",
        **settings,
        "MINIMUM": options.minimum,
        "MAXIMUM": options.maximum,
    }
    variogram_arguments = _run_arguments("variogram", variogram_parameters, ["OUTPUT"])
    krige_arguments = _run_arguments("krige", krige_parameters, ["PREDICTION", "VARIANCE"])
    lines = [
        f"# {tr('Run this in the Python console of QGIS, with Pepita installed.')}",
        _PREAMBLE,
        *_layer_assignments(layers),
        '\nmodel = Path(tempfile.mkdtemp(), "model.json")',
        # JSON escapes every double quote inside a string, so it never holds three in a row.
        f'model.write_text(r"""{model_to_json(model)}""", encoding="utf-8")\n',
        f"variogram = processing.run({variogram_arguments})\n",
        f"maps = processing.runAndLoadResults({krige_arguments})\n",
    ]
    return "\n".join(lines)


def _layer_assignments(layers: Layers) -> list[str]:
    """The lines that put the layers in variables, most of which are named as their parameters."""
    lines = [f"samples = {_find_layer_call(layers.layer)}"]
    if layers.selected_ids is not None:
        ids_line = f"ids = {sorted(layers.selected_ids)}"
        lines.append(textwrap.fill(ids_line, _LINE_WIDTH, subsequent_indent=" " * len("ids = [")))
        lines.append("samples = samples.materialize(QgsFeatureRequest().setFilterFids(ids))")
    if layers.mask is not None:
        lines.append(f"mask = {_find_layer_call(layers.mask)}")
    for name, layer in layers.confines.items():
        lines.append(f"{name.lower()} = {_find_layer_call(layer)}")
    for name, rasters in _rasters_by_parameter(layers).items():
        calls = ", ".join(_find_layer_call(raster) for raster in rasters)
        lines.append(f"{name.lower()} = [{calls}]")
    return lines


def _rasters_by_parameter(layers: Layers) -> dict[str, list[QgsRasterLayer]]:
    """The lists of rasters that are not empty, by the names of their parameters."""
    by_parameter = {"COVARIATES": layers.covariates, "CLASS_COVARIATES": layers.classes}
    return {name: rasters for name, rasters in by_parameter.items() if rasters}


def _sample_parameters(layers: Layers, settings: Mapping[str, str]) -> dict[str, object]:
    """The parameters that say how to read the samples, which both algorithms take."""
    parameters: dict[str, object] = {"INPUT": "samples", "FIELD": repr(layers.field)}
    for name in ("DUPLICATES", "BELOW_LIMIT", "ALL_BANDS"):
        parameters[name] = settings.get(name)
    parameters["ERROR_FIELD"] = repr(layers.errors) if layers.errors else None
    for name in (*_rasters_by_parameter(layers), *layers.confines):
        parameters[name] = name.lower()
    if layers.strata is not None and layers.strata_field:
        parameters["STRATA_FIELD"] = repr(layers.strata_field)
    return parameters


def _variogram_parameters(view: View, model: Model) -> dict[str, object]:
    """The parameters that give the main estimator's variograms, on the model's scale."""
    directions = [direction for direction in view.variogram_directions if direction is not None]
    azimuths = "; ".join(f"{direction.azimuth:.6f}" for direction in directions)
    edges = "; ".join(repr(edge) for edge in view.edges)
    # Only the automatic transform has a shift, and it comes to the same one again.
    transform = "auto" if model.shift else key_of(model.transform)
    return {
        "ESTIMATOR": list(ESTIMATORS).index(view.estimator),
        "MAX_LAG": view.max_lag_in_force,
        "LAGS": view.lags,
        "LAG_EDGES": repr(edges) if edges else None,
        "LAG_STEP": view.step_in_force,
        "LAG_TOLERANCE": view.step_tolerance_in_force,
        "AZIMUTHS": repr(azimuths) if directions else None,
        "TOLERANCE": view.tolerance if directions else None,
        "BANDWIDTH": view.bandwidth if directions else None,
        "DRIFT": list(DRIFTS).index("auto") if model.scales else None,
        "TREND": list(TRENDS).index(model.trend),
        "TRANSFORM": list(TRANSFORMS).index(transform),
        "LAMBDA": model.transform.power if transform == "boxcox" else None,
    }


def _find_layer_call(layer: QgsMapLayer) -> str:
    """The call of the preamble's `find_layer` that gives this layer."""
    code = layer.crs().authid()
    crs = code if code.startswith("EPSG") else crs_text(layer.crs())
    # The public source leaves out a database's password.
    arguments = (layer.id(), layer.publicSource(), layer.providerType(), crs)
    return "find_layer(\n" + "".join(f"    {argument!r},\n" for argument in arguments) + ")"


def _run_arguments(algorithm: str, parameters: Mapping[str, object], outputs: Sequence[str]) -> str:
    """The arguments of `processing.run`, a parameter to a line. The outputs are temporary."""
    parameters = {**parameters, **dict.fromkeys(outputs, '"TEMPORARY_OUTPUT"')}
    lines = [f'    "{name}": {code},\n' for name, code in parameters.items() if code is not None]
    return f'"pepita:{algorithm}", {{\n{"".join(lines)}}}'
