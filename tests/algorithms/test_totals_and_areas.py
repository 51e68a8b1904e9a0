"""The algorithm pepita:totals, and the means of polygons under a clipped covariate."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsGraduatedSymbolRenderer, QgsProcessingOutputLayerDefinition
from shapely.geometry import Point, box

from support.desk import run_in_background
from support.every_algorithm import make_raster, refusal
from support.running import column, make_layer
from support.stands import SIDE, exponential_model, gaussian_field

RNG = np.random.default_rng(0)
XY = RNG.uniform(0, SIDE, (60, 2))
Z = 10 + gaussian_field(XY, exponential_model(0.2, 400), RNG)
HALVES = [box(0, 0, 500, SIDE).wkt, box(500, 0, SIDE, SIDE).wkt]
BOW_TIE = "POLYGON ((0 0, 200 200, 200 0, 0 200, 0 0))"


@pytest.fixture
def given(provider):
    stands = make_layer(HALVES, "", "Polygon", owner=["Ana", None], total=[1, 2])
    return {"INPUT": make_layer(XY, "", z=Z), "FIELD": "z", "AREAS": stands, "FAMILY": 2}


def test_the_outputs_agree(run, given, tmp_path):
    files = {"OUTPUT": "a.shp", "SUMMARY": "b.csv", "REPORT": "c.html"}
    paths = {name: str(tmp_path / file) for name, file in files.items()}
    made = run("totals", **given, **paths, GROUP="owner", THRESHOLD=10, FACTOR=2, LEVEL=90)
    assert column(made["OUTPUT"], "total").sum() == pytest.approx(made["TOTAL"])
    assert column(made["OUTPUT"], "total") == pytest.approx(100 * column(made["OUTPUT"], "mean"))
    assert column(made["OUTPUT"], "total_2").tolist() == [1, 2]
    assert column(made["OUTPUT"], "ha_above").sum() == pytest.approx(made["AREA_ABOVE"])
    assert column(made["SUMMARY"], "group").tolist() == ["Ana", "No group", "All polygons"]
    stderr = float(column(made["SUMMARY"], "stderr")[-1])
    assert made["TOTAL_UPPER"] - made["TOTAL"] == pytest.approx(1.645 * 200 * stderr, rel=1e-3)
    assert made["AREA_LOWER"] < made["AREA_ABOVE"] < made["AREA_UPPER"]
    report = Path(made["REPORT"]).read_text("utf-8")
    assert "Plain mean" in report and "90% interval" in report and "each threshold" in report


def test_bad_polygons_are_named(run, given):
    given["AREAS"] = make_layer([HALVES[1], None, BOW_TIE], "", "Polygon")
    made = run("totals", **given)
    assert "repaired for this calculation: 1 (features 3)" in made.warnings
    assert "left out of every sum: 1 (features 2)" in made.warnings
    assert column(made["OUTPUT"], "hectares") == pytest.approx([50, 0, 2])
    assert np.nansum(column(made["OUTPUT"], "total")) == pytest.approx(made["TOTAL"])


def test_what_cannot_be_added_up_is_refused(run, given):
    for words, change in {
        "No polygon can": {"AREAS": make_layer([None], "", "Polygon")},
        "layer of polygons": {"AREAS": given["INPUT"]},
        "no field 'kind'": {"GROUP": "kind"},
        "level of the limits": {"LEVEL": 100},
    }.items():
        assert words in refusal(run, "totals", **given | change)


def test_a_series_has_a_row_for_each_time_and_a_figure(run, given, tmp_path):
    years = np.tile([2021, 2022, 2023], 20)
    values = Z[:20].repeat(3) + 2 * (years - 2021) + Z / 5
    given["INPUT"] = make_layer(XY[:20].repeat(3, axis=0), "", z=values, year=years)
    made = run("totals", **given, TIME_FIELD="year", REPORT=tmp_path / "report.html")
    assert column(made["OUTPUT"], "time").tolist() == ["2021", "2022", "2023"] * 2
    by_year = column(made["OUTPUT"], "total").reshape(2, 3).sum(axis=0)
    assert np.diff(by_year) == pytest.approx([200, 200], rel=0.1)
    assert made["TOTAL"] == pytest.approx(by_year[-1])
    assert "The total through time" in Path(made["REPORT"]).read_text("utf-8")


def test_the_polygons_load_on_top_and_coloured_by_their_means(provider, project, given):
    for name in ("AREAS", "INPUT"):
        project.layerTreeRoot().addLayer(project.addMapLayer(given[name], False))
    output = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
    made = run_in_background(provider.algorithm("totals"), {**given, "OUTPUT": output})
    renderer = project.mapLayer(made["OUTPUT"]).renderer()
    assert isinstance(renderer, QgsGraduatedSymbolRenderer) and renderer.classAttribute() == "mean"
    assert project.layerTreeRoot().findLayerIds()[:2] == [made["OUTPUT"], given["AREAS"].id()]


def test_a_covariate_that_was_clipped_to_the_field(run, given, tmp_path):
    x, y = np.meshgrid(np.arange(-90, 1100, 20), np.arange(1090, -100, -20))
    height = np.sin(x / 200)
    clipped = np.where(np.hypot(x - 500, y - 500) < 490, height, np.nan)
    inside = np.hypot(*(XY - 500).T) < 470
    given["INPUT"] = make_layer(XY[inside], "", z=(Z + np.sin(XY[:, 0] / 200))[inside])
    given["AREAS"] = make_layer([Point(500, 500).buffer(490).wkt], "", "Polygon")
    means = []
    for name, values in (("whole", height), ("clipped", clipped)):
        given["COVARIATES"] = [make_raster(tmp_path / f"{name}.tif", values, -100, 1100, 20, "")]
        means.append(column(run("totals", **given)["OUTPUT"], "mean")[0])
    features = {key: value for key, value in given.items() if key != "AREAS"}
    means.append(column(run("krigefeatures", **features, TARGETS=given["AREAS"])["OUTPUT"], "pred"))
    assert means[1:] == pytest.approx([means[0]] * 2, rel=1e-3)


def test_samples_on_the_outline_count_in_the_plain_mean(run, given):
    given["AREAS"] = make_layer([box(*XY.min(axis=0), *XY.max(axis=0)).wkt], "", "Polygon")
    summary = run("totals", **given, SUMMARY="TEMPORARY_OUTPUT")["SUMMARY"]
    assert column(summary, "samples").tolist() == [len(Z)]
    assert column(summary, "plain_mean") == pytest.approx([Z.mean()])


def test_a_series_has_a_report(run, given, tmp_path):
    values = np.r_[Z, Z + RNG.normal(1, 0.1, len(Z))]
    years = np.repeat([2020, 2021], len(Z)).tolist()
    given["INPUT"] = make_layer(np.vstack([XY, XY]), "", z=values, year=years)
    del given["FAMILY"]
    made = run("totals", **given, TIME_FIELD="year", REPORT=str(tmp_path / "a.html"))
    assert "The total through time" in Path(made["REPORT"]).read_text("utf-8")
