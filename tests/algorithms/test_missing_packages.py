"""Some QGIS installers lack scipy, shapely, pyproj or matplotlib. The plugin says what to get."""

import numpy as np
import pytest

from pepita.algorithms.provider import ALGORITHMS
from support.every_algorithm import in_new_qgis, model_file
from support.fields import BASE
from support.reference import MEUSE, MEUSE_AREA
from support.running import read_band


@pytest.fixture
def kriging(tmp_path):
    model = model_file(tmp_path, BASE)
    return {"INPUT": MEUSE, "FIELD": "logzinc", "MODEL": model, "CELL_SIZE": 400}


def test_without_scipy_every_algorithm_names_it(kriging):
    answers = in_new_qgis([(name, kriging, None) for name in ALGORITHMS], ["scipy"])
    assert len(answers) == len(ALGORITHMS)
    for ok, said in answers:
        assert not ok and said.startswith("This needs the Python package scipy")
        assert "sudo apt install python3-scipy" in said


def test_without_pyproj_a_layer_with_a_crs_names_it(kriging):
    [(ok, said)] = in_new_qgis([("krige", kriging, None)], ["pyproj"])
    assert not ok and said.startswith("This needs the Python package pyproj")


def test_without_shapely_and_matplotlib_only_polygons_and_figures_are_lost(run, kriging, tmp_path):
    outputs = {"PREDICTION": tmp_path / "map.tif", "REPORT": tmp_path / "report.html"}
    runs = [
        ("krige", {**kriging, **outputs}, None),
        ("krige", {**kriging, "HULL": True}, None),
        ("krige", {**kriging, "MASK": MEUSE_AREA}, None),
        ("krigefeatures", {**kriging, "TARGETS": MEUSE_AREA}, None),
    ]
    (ok, said), *with_polygons = in_new_qgis(runs, ["shapely", "matplotlib"])
    assert ok and "no figures. This needs the Python package matplotlib" in said
    expected = read_band(run("krige", **kriging)["PREDICTION"])
    np.testing.assert_allclose(read_band(outputs["PREDICTION"]), expected, rtol=1e-12)
    report = outputs["REPORT"].read_text("utf-8")
    assert "<table>" in report and "<img" not in report
    for ok, said in with_polygons:
        assert not ok and said.startswith("This needs the Python package shapely")
