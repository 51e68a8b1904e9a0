"""The dialog's choices, as the parameters of Processing's algorithms.

Processing takes an enum by its position, which is why keys are looked up with `index` here.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsProcessing,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)

from ...algorithms.framework.text import tr
from ...algorithms.io.crs import projection_for
from ...algorithms.io.files.file_names import FileNames
from ...algorithms.parameters.grid import METRES_PER_DEGREE
from ...core.automatic.request import DRIFTS
from ...core.kriging.kriger import SUPPORTS
from ...core.messages import PepitaError
from ...core.model.model import Model
from ...core.samples.limits import BELOW_LIMIT
from ...core.samples.preparation import DUPLICATES
from .layers import Layers
from .notebook import Notebook
from .store import stored

_TEMPORARY = QgsProcessing.TEMPORARY_OUTPUT


class OfferedProjection(NamedTuple):
    """A CRS in metres for the map of samples in degrees."""

    crs: str
    name: str


def offered_projection(layers: Layers) -> OfferedProjection | None:
    """The projection that suits the samples, or None unless they are in degrees."""
    samples = layers.study.samples
    if samples is None or samples.frame.centre is None:
        return None
    return OfferedProjection(*projection_for(layers.require_layer().crs(), samples.bounds))


def map_settings(layers: Layers) -> dict[str, Any]:
    """The parameters of any map that are plain values, and not layers or files.

    One is left out if both a script and the toolbox would assume it.
    """
    options = layers.study.options
    projection = offered_projection(layers)
    cell_size = options.cell_size
    target_crs = None
    if projection is not None:
        if options.projected:
            target_crs = projection.crs
        elif cell_size:
            # The user gave metres, and the map is in degrees.
            cell_size = cell_size / METRES_PER_DEGREE
    settings = {
        "DUPLICATES": list(DUPLICATES).index(layers.duplicates) or None,
        "BELOW_LIMIT": list(BELOW_LIMIT).index(layers.below_limit),
        "CELL_SIZE": cell_size,
        "TARGET_CRS": target_crs,
        "HULL": options.hull,
        "OUTLINE": options.outline,
        "NEIGHBOURS": options.neighbours,
        "SUPPORT": list(SUPPORTS).index(options.support) or None,
    }
    if layers.covariates:
        settings["ALL_BANDS"] = layers.all_bands
        settings["DRIFT"] = list(DRIFTS).index(layers.drift)
    return _without_none(settings)


def krige_parameters(layers: Layers, model: Model) -> dict[str, Any]:
    """Krige's inputs for the studied field. The model is written to a file in the profile."""
    options = layers.study.options
    field_settings = {
        "MINIMUM": options.minimum,
        "MAXIMUM": options.maximum,
        "ERROR_FIELD": layers.errors or None,
    }
    return {
        **_common_parameters(layers),
        "FIELD": layers.field,
        "MODEL": str(stored(model)),
        **_without_none(field_settings),
    }


def krige_outputs(layers: Layers) -> dict[str, Any]:
    """Krige's outputs, named after the field. The two rasters are loaded into the project."""
    options = layers.study.options
    endings = {"PREDICTION": ".tif", "VARIANCE": "_var.tif", "OUTPUT_MODEL": ".json"}
    if options.report:
        endings["REPORT"] = ".html"
    paths = _unused_paths(options.folder, layers.field, list(endings.values()))
    outputs = dict(zip(endings, paths))
    for name in ("PREDICTION", "VARIANCE"):
        outputs[name] = _output_to_load(outputs[name])
    return outputs


def survey_parameters(layers: Layers, fields: Sequence[str], group_field: str) -> dict[str, Any]:
    """The inputs and outputs of a survey of these fields. `group_field` may be empty."""
    models = _saved_models(Notebook(layers.layer), fields)
    [folder] = _unused_paths(layers.study.options.folder, tr("survey"), endings=[""])
    report = _TEMPORARY if folder == _TEMPORARY else str(Path(folder, f"{tr('report')}.html"))
    survey_settings = {
        "FIELDS": list(fields),
        "GROUP": group_field or None,
        "MODELS": [str(stored(model)) for model in models] or None,
    }
    outputs = {"OUTPUT": _output_to_load(_TEMPORARY), "FOLDER": folder, "REPORT": report}
    return {**_common_parameters(layers), **_without_none(survey_settings), **outputs}


def _saved_models(notebook: Notebook, fields: Sequence[str]) -> list[Model]:
    """The user's models for these fields. It refuses choices that a survey would not honour."""
    models = []
    fields_with_errors = []
    unfitted_fields = []
    for field in dict.fromkeys(fields):
        page = notebook.page(field)
        if page is None:
            continue
        if page.errors:
            fields_with_errors.append(field)
        model = page.model
        if model is not None:
            models.append(replace(model, field=field))
        elif page.affects_the_map:
            unfitted_fields.append(field)
    if fields_with_errors:
        raise PepitaError(
            "A survey cannot use known errors, which you gave for {names}. Map each on its own.",
            names=fields_with_errors,
        )
    if unfitted_fields:
        raise PepitaError(
            "Your choices for {names} have not been fitted yet. Open each, and wait for its model.",
            names=unfitted_fields,
        )
    return models


def _common_parameters(layers: Layers) -> dict[str, Any]:
    """The parameters that Krige and a survey share. It selects the studied features again."""
    layers.restore_selection()
    source = layers.require_layer().id()
    if layers.selected_ids is not None:
        source = QgsProcessingFeatureSourceDefinition(source, selectedFeaturesOnly=True)
    inputs = {
        "INPUT": source,
        "MASK": None if layers.mask is None else layers.mask.id(),
        **{name: layer.id() for name, layer in layers.confines.items()},
        "STRATA_FIELD": None if layers.strata is None else layers.strata_field or None,
        "COVARIATES": [raster.id() for raster in layers.covariates] or None,
        "CLASS_COVARIATES": [raster.id() for raster in layers.classes] or None,
    }
    return {**_without_none(inputs), **map_settings(layers)}


def _unused_paths(folder: str, stem: str, endings: Sequence[str]) -> list[str]:
    """A path for each ending, or temporary outputs if there is no folder.

    Nobody is asked before a run, so no file that is there is replaced.
    """
    if not folder:
        return [_TEMPORARY] * len(endings)
    if not Path(folder).is_absolute():
        raise PepitaError("Give the whole path of the folder, and not just '{path}'.", path=folder)
    return FileNames(folder, Path(folder).glob("*")).claim(stem, endings)


def _output_to_load(path: str) -> QgsProcessingOutputLayerDefinition:
    return QgsProcessingOutputLayerDefinition(path, QgsProject.instance())


def _without_none(parameters: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in parameters.items() if value is not None}
