"""What users saved or copied from a release still runs, and means the same."""

import doctest
import json
import shutil

import numpy as np
import pytest
from features import results_of
from osgeo import gdal
from promises import SAMPLE_FOLDER, predictions
from qgis import processing
from qgis.core import QgsProcessingModelAlgorithm
from studies import copy_data, described, new_dialog

from pepita.core import read_model, write_model
from support.logs import simulated_log
from support.reference import MEUSE, ROOT
from support.releases import blocks, files, recorded, short_name
from support.running import column, make_layer, open_layer, read_band

SAMPLE = ROOT / "resources" / "sample"
# Results that were wrong in a release, and how far the correction moves them. After a transform,
# 0.1.0 left the Lagrange term out of the mean; tests/core/test_back_transform.py has its value.
CORRECTED = {
    (f"0.1.0-9c21aa5/models/{model}.json", output): moved
    for model in ("log", "boxcox")
    for output, moved in (("PREDICTION", 0.003), ("VARIANCE", 0.006))
}


def each(pattern):
    return pytest.mark.parametrize("path", files(pattern), ids=short_name)


@pytest.mark.parametrize(
    "path", [*files("models/*.json"), *files("features/*.json")], ids=short_name
)
def test_a_model_file_opens_whole_and_is_saved_as_it_was(path, tmp_path):
    model = read_model(path)
    write_model(model, tmp_path / "again.json")
    assert model.notes == ()
    assert json.loads((tmp_path / "again.json").read_bytes()) == json.loads(path.read_bytes())


@each("models/*.json")
def test_a_model_file_gives_the_same_maps(provider, path, tmp_path):
    old = recorded(path.parents[1].name, "predictions.json")[path.stem]
    new = predictions(path, old.pop("use"), SAMPLE, tmp_path)
    assert new.keys() == old.keys()
    for name in old:
        moved = CORRECTED.get((short_name(path), name), 1e-8)
        np.testing.assert_allclose(new[name], old[name], rtol=moved, err_msg=name)


@each("features/*.json")
def test_every_feature_gives_the_same_maps_validations_and_realisations(path):
    feature = path.stem.replace("_", " ")
    old = recorded(path.parents[1].name, "features.json")[feature]
    new = results_of(feature, path)
    assert new.keys() == old.keys()
    for name in old:
        # A field is drawn through a nearly singular factor. The release's own realisations move by
        # up to 3e-7 with the BLAS's kernel and its number of threads.
        tolerance = 1e-5 if name == "realisations" else 1e-9
        np.testing.assert_allclose(new[name], old[name], rtol=tolerance, err_msg=name)


@each("fit_validate_krige.model3")
def test_the_example_for_the_model_builder_runs(provider, path, tmp_path):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path)) and model.validate() == (True, [])
    outputs = {
        p.description(): (p.name(), str(tmp_path / f"{number}.{p.defaultFileExtension()}"))
        for number, p in enumerate(model.destinationParameterDefinitions())
    }
    processing.run(model, {"samples": MEUSE, "field": "logzinc", **dict(outputs.values())})
    assert 5 < np.median(read_band(outputs["Prediction"][1])) < 7
    assert 0.35 < column(outputs["Residuals"][1], "error").std() < 0.42


@each("copied_script.txt")
def test_a_copied_script_runs(project, path):
    names = {}
    exec(path.read_text("utf-8").replace(SAMPLE_FOLDER, SAMPLE.as_posix()), names)
    assert 200 < np.nanmedian(read_band(names["maps"]["PREDICTION"])) < 400
    assert 0.6 < column(names["variogram"]["OUTPUT"], "gamma").max() < 0.7


@each("manual/python.txt")
def test_the_manuals_core_examples_print_what_they_showed(path):
    failed, tried = doctest.testfile(str(path), False, encoding="utf-8")
    assert (failed, tried > 20) == (0, True)


@each("manual/python.txt")
def test_the_manuals_processing_example_runs(provider, path):
    names = {}
    exec(blocks(path, "python")[0], names)
    assert 100 < np.median(read_band(names["made"]["PREDICTION"])) < 1000


@each("manual/maintaining.txt")
def test_the_maintainers_example_of_a_new_term_runs(path):
    names = {"__name__": "builtins"}
    exec(blocks(path, "python")[0], names)
    assert names["made"].pred[0] == pytest.approx(2, abs=0.2)


@each("manual/README*.txt")
def test_the_readmes_example_runs(path):
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 80))
    names = {"x": x, "y": y, "z": np.sin(x / 100) * np.cos(y / 100)}
    exec(blocks(path, "python")[0], names)
    assert names["result"].pred.shape == names["grid"].shape


@each("manual/tables.txt")
def test_the_manuals_import_example_runs(provider, path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "soil.csv").write_text("x,y,clay\n512000,7512000,31\n512050,7512000,35\n")
    exec(blocks(path, "python")[0], {"processing": processing})
    assert open_layer(tmp_path / "soil.gpkg").featureCount() == 2


@each("manual/model-file.txt")
def test_the_manuals_model_files_open(path, tmp_path):
    texts = blocks(path, "json")
    assert texts
    for text in texts:
        (tmp_path / "model.json").write_text(text, "utf-8")
        model = read_model(tmp_path / "model.json")
        assert (model.nugget, model.notes) == (json.loads(text)["nugget"], ())


@each("studies.qgs")
def test_a_projects_studies_open_whole_and_outlive_a_new_save(project, path, tmp_path):
    copy_data(SAMPLE, tmp_path)
    own, expected = str(shutil.copy(path, tmp_path)), recorded(path.parent.name, "studies.json")
    for _ in range(2):
        assert project.read(own)
        dialog = new_dialog()
        try:
            found = described(dialog)
            assert project.write()
        finally:
            dialog.release()
            project.clear()
        assert {field: _among(found[field], old) for field, old in expected.items()} == expected
        # A visit fits an automatic model again, which makes its field the last one worked on.
        for old in expected.values():
            old.pop("opens_on", None)


def _among(new, old):
    """Without the choices that were added since."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: _among(new[key], value) for key, value in old.items()}
    return new


@each("log_to_prescription.model3")
def test_the_example_of_a_prescription_runs(provider, path, tmp_path):
    model, log = QgsProcessingModelAlgorithm(), simulated_log(passes=12, length=150)
    assert model.fromFile(str(path)) and model.validate() == (True, [])
    readings = make_layer(log.xy + np.array([5e5, 75e5]), "EPSG:31983", z=log.values)
    given = {"readings": readings, "field": "z", "breaks": "6", "rates": "40; 90", "smallest": 0}
    for number, output in enumerate(model.destinationParameterDefinitions()):
        given[output.name()] = str(tmp_path / f"{number}.{output.defaultFileExtension()}")
    made = processing.run(model, given)
    rates, raster = made["classify:Prescription"], made["krige:Prediction"]
    area = np.isfinite(read_band(raster)).sum() * gdal.Open(raster).GetGeoTransform()[1] ** 2
    assert column(rates, "rate").tolist() == [40, 90]
    assert column(rates, "hectares").sum() == pytest.approx(area / 1e4, rel=0.002)
