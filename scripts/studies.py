"""Does a user's work in the dialog, and describes it, for a release and for the code under test."""

from __future__ import annotations

import json
import shutil
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

from promises import covariate_raster

# Each layer, with its fields that are worked on. The last is the one left open.
WORKED_ON = {"samples": ("copper", "lead", "om", "zinc"), "with a covariate": ("logzinc",)}


def copy_data(sample: Path, folder: Path) -> None:
    """What the saved project points to, beside it."""
    for name in ("meuse.geojson", "meuse_area.geojson"):
        shutil.copy(sample / name, folder)
    covariate_raster(folder)


def new_dialog():
    from pepita.plugin.dialog import VariogramDialog

    dialog = VariogramDialog(SimpleNamespace(mainWindow=lambda: None, activeLayer=lambda: None))
    dialog.show()
    return dialog


def settle(dialog) -> None:
    from qgis.PyQt.QtWidgets import QApplication

    while not dialog.idle or dialog.study.model is None:
        time.sleep(0.01)
        QApplication.processEvents()


def work(dialog, folder: Path) -> None:
    """It uses every kind of choice that a study keeps."""
    from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer

    from pepita.plugin.study import state

    # It was named Mean up to 0.3.0.
    choices = getattr(state, "MeanChoices", None) or state.Mean
    add, layers, study = QgsProject.instance().addMapLayer, dialog.layers, dialog.study
    samples, second = (add(QgsVectorLayer(str(folder / "meuse.geojson"), n)) for n in WORKED_ON)
    area = add(QgsVectorLayer(str(folder / "meuse_area.geojson"), "area"))

    def mean(trend: str, boxcox):
        # Since 0.2.0, the dialog holds the transform as an object.
        if hasattr(choices, "transform"):
            return choices(trend, choices().transform.read(boxcox))
        return choices(trend, boxcox)

    def then(action, *values, **named) -> None:
        action(*values, **named)
        settle(dialog)

    then(layers.choose, samples, "copper")
    layers.set_mask(area)
    then(layers.set_reading, duplicates="keep")
    study.set_options(cell_size=40.0, hull=True, support="block", neighbours=30, report=True)
    then(study.set_mean, mean("linear", "scores"))
    then(study.set_view, edges=(50.0, 100.0, 400.0, 900.0))
    then(layers.choose, samples, "lead")
    study.set_view(edges=(), step=90.0, step_tolerance=30.0)
    study.set_options(minimum=20.0)
    then(layers.choose, samples, "om")
    then(layers.set_reading, errors="cadmium")
    then(study.set_mean, mean("constant", None))
    then(dialog.editor.set_value, (0, "range"), 650.0)
    then(layers.choose, samples, "zinc")
    then(study.set_mean, mean("constant", 0.0))
    then(dialog.editor.set_value, (0, "range"), 777.0)
    study.keep(study.evidence)
    then(dialog.editor.set_value, (0, "range"), 555.0)
    then(dialog.editor.set_anisotropic, True)
    dialog.editor.set_locked((0, "range"), True)
    study.set_view(estimator="median", overlays=("matheron",), max_lag=1500.0, lags=12, step=None)
    study.set_view(directions=2, azimuth=40.0, tolerance=30.0, bandwidth=600.0)
    then(study.set_options, maximum=1000.0)
    then(layers.choose, second, "logzinc")
    then(layers.set_reading, covariates=[add(QgsRasterLayer(str(folder / "surface.tif"), "hill"))])
    then(dialog.editor.set_value, (0, "range"), 444.0)


def described(dialog) -> dict:
    """What the dialog shows for each field. An automatic model may change between releases."""
    from qgis.core import QgsProject

    from pepita.core.model.file import model_to_json

    def plain(model) -> dict:
        return json.loads(model_to_json(replace(model, fitted={})))

    found, layers, study = {}, dialog.layers, dialog.study
    for name, fields in WORKED_ON.items():
        layers.choose(QgsProject.instance().mapLayersByName(name)[0])
        opens_on = layers.field
        for field in fields:
            layers.choose(layers.layer, field)
            settle(dialog)
            found[field] = {
                "opens_on": opens_on,
                "model": None if study.draft.automatic else plain(study.model),
                "trend": study.model.trend,
                "scores": study.model.scale.of_scores,
                "locks": sorted(study.draft.locks),
                "candidates": list(map(plain, study.own_candidates)),
                "view": vars(study.view),
                "options": vars(study.options),
                "reading": [layers.duplicates, layers.errors],
                "layers": [each.name() for each in (layers.mask, *layers.covariates) if each],
            }
    return json.loads(json.dumps(found))
