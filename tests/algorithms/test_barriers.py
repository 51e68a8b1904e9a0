"""Barriers, and further variables, through the toolbox."""

import json
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from shapely.geometry import LineString, box

from pepita import core
from pepita.core.geometry.barriers.shapes import with_corners_moved
from pepita.core.geometry.crs import reproject
from pepita.core.geometry.polygons import contains
from support.lakes import GROUNDS, NOISY, ragged
from support.running import column, make_layer, read_band, values_at

CRS, CORNER = "EPSG:31983", np.array([300_000, 7_500_000])
LAKE, WALL = GROUNDS["U-shaped lake"], GROUNDS["Thin wall"]


def shapes(*geometries, kind="Polygon", crs=CRS):
    def placed(own):
        moved = with_corners_moved(own, lambda xy: reproject(xy + CORNER, CRS, crs))
        return moved.geoms[0].wkt

    rows = [own if own is None or isinstance(own, str) else placed(own) for own in geometries]
    return make_layer(rows, crs, kind, "shore")


def samples_on(ground, count=70, more=()):
    xy = np.vstack([ground.places(count, 0), *more])
    values = ground.field(xy, 0, NOISY)
    return xy, values, make_layer(xy + CORNER, CRS, z=values, w=values + np.sin(xy[:, 1] / 90))


def test_the_map_is_the_cores_and_fills_the_lake_to_its_shore(run):
    xy, values, layer = samples_on(LAKE, more=[[[202, 500]], [[900, 0]]])
    made = run(
        "krige", INPUT=layer, FIELD="z", WITHIN=shapes(LAKE.water), CELL_SIZE=20, OUTLINE=True
    )
    assert "(features 71)" in made.warnings and "left out" in made.warnings
    centres = core.Grid.covering(LAKE.water.bounds, 20).centres()
    found = values_at(made["PREDICTION"], centres + CORNER)
    assert (np.isfinite(found) == contains(LAKE.water, centres)).all()
    with pytest.warns(core.PepitaWarning):
        samples = core.prepare_samples(*xy.T, values, **LAKE.given)
        wanted = core.krige(samples, core.fit_model(samples).model, centres).pred
    np.testing.assert_allclose(found, wanted, atol=1e-4)


@pytest.mark.parametrize("crs", [CRS, "EPSG:4326"])
def test_a_wall_in_any_crs_keeps_its_sides_apart(run, crs, tmp_path):
    xy, model = WALL.places(60, 1), tmp_path / "model.json"
    core.write_model(core.Model(0.01, [core.Structure("exponential", 1, 900)]), model)
    given = {
        "INPUT": make_layer(reproject(xy + CORNER, CRS, crs), crs, z=10.0 * (xy[:, 0] > 500) + 1),
        "TARGETS": make_layer(CORNER + np.array([[499, 100], [501, 100], [2000, 0]]), CRS),
        "WITHIN": shapes(WALL.water),
        "BARRIERS": shapes(WALL.given["barriers"], kind="LineString", crs="EPSG:4674"),
    }
    made = run("krigefeatures", FIELD="z", MODEL=model, **given)
    np.testing.assert_allclose(column(made["OUTPUT"], "pred"), [1, 11, np.nan], atol=0.6)
    assert "channel" not in made.warnings and "(features 3)" in made.warnings


REPORTS = {
    "variogram": {},
    "variogrammap": {},
    "fit": {},
    "compare": {},
    "dependence": {"REPLICATES": 19},
    "validate": {},
    "krige": {"CELL_SIZE": 40},
    "cokrige": {"SECONDARY_FIELD": "w", "CELL_SIZE": 40},
    "survey": {"FIELDS": ["z", "w"], "CELL_SIZE": 40},
}


@pytest.mark.parametrize("name", REPORTS)
def test_every_report_draws_the_distances(run, name, tmp_path):
    layer, report = samples_on(LAKE, 45)[2], tmp_path / "report.html"
    given = {"INPUT": layer, "FIELD": "z", "SECONDARY": layer, "WITHIN": shapes(LAKE.water)}
    given = {k: v for k, v in given.items() if k != "SECONDARY" or name == "cokrige"}
    made = run(name, REPORT=report, **given, **REPORTS[name])
    assert "Distances go round the barriers" in made.log
    assert (
        report.read_text().count("The distance from feature") == 2
        and "Løland" in report.read_text()
    )


@pytest.mark.parametrize(
    ("name", "more"), [("indicator", {"THRESHOLDS": "0"}), ("simulate", {"REALIZATIONS": 2})]
)
def test_other_maps_leave_the_land_empty(run, name, more):
    land = shapes(box(300, 200, 420, 800))
    made = run(name, INPUT=samples_on(WALL, 40)[2], FIELD="z", BARRIERS=land, CELL_SIZE=20, **more)
    assert np.isnan(read_band(made["OUTPUT"])).sum() == 6 * 30


def test_fit_validate_and_survey_agree_and_the_model_needs_its_shore(run):
    given = {"INPUT": samples_on(LAKE)[2], "FIELD": "z", "TRANSFORM": 0}
    shore = shapes(ragged(LAKE.water, 100_000))
    model = run("fit", **given, WITHIN=shore)["OUTPUT_MODEL"]
    assert json.loads(Path(model).read_text())["barriers"] > 6000
    rmse = run("validate", **given, WITHIN=shore, MODEL=model)["RMSE"]
    table = run("survey", **given, WITHIN=shore, FIELDS=["z"], CELL_SIZE=50)["OUTPUT"]
    assert column(table, "rmse")[0] == pytest.approx(rmse)
    for name, more in (("krige", {}), ("plansamples", {"AREA": shore, "COUNT": 5})):
        with pytest.raises(QgsProcessingException, match="barriers"):
            run(name, **given, MODEL=model, **more)


@pytest.mark.parametrize(
    ("name", "rows", "kind", "cause"),
    [
        ("WITHIN", ["POLYGON ((0 0, 9 9, 9 0, 0 9, 0 0))"], "Polygon", r"invalid.*features 1"),
        ("WITHIN", [], "Polygon", "gives no features"),
        ("WITHIN", [LineString([(0, 0), (9, 9)])], "LineString", "Lines to polygons"),
        ("WITHIN", [LAKE.water, None], "Polygon", r"empty geometries \(features 2\)"),
        ("WITHIN", ["POLYGON ((0 0, 9 0, 9 9, 0 0))"], "Polygon", "No sample lies on open"),
        ("BARRIERS", [None], "LineString", "is empty"),
        ("BARRIERS", ["LINESTRING (1 1, 1 1)"], "LineString", "invalid"),
        ("BARRIERS", [LAKE.water], "Polygon", "Check which is which"),
    ],
)
def test_bad_layers_are_refused_by_cause(run, name, rows, kind, cause, tmp_path):
    given = {"INPUT": samples_on(LAKE)[2], "FIELD": "z", name: shapes(*rows, kind=kind)}
    with pytest.raises(QgsProcessingException, match=cause):
        run("krige", **given, PREDICTION=tmp_path / "map.tif")
    assert not list(tmp_path.iterdir())


def test_rates_go_round_barriers(run):
    xy, rng = WALL.places(90, 2), np.random.default_rng(0)
    cases = rng.poisson(np.where(xy[:, 0] > 500, 300, 100))
    layer = make_layer(xy + CORNER, CRS, cases=cases.tolist(), people=[10_000] * 90)
    given = {"INPUT": layer, "FIELD": "cases", "POPULATION": "people", "PER": 1000}
    west, south = CORNER
    given |= {"EXTENT": f"{west},{west + 1000},{south},{south + 1000}", "CELL_SIZE": 20}
    given |= {"PREDICTION": "TEMPORARY_OUTPUT"}
    wall = {
        "WITHIN": shapes(WALL.water),
        "BARRIERS": shapes(WALL.given["barriers"], kind="LineString"),
    }
    sides = CORNER + np.array([[490, 210], [510, 210]])
    straight, round_ = (
        np.diff(values_at(run("krigerates", **given, **more)["PREDICTION"], sides))
        for more in ({}, wall)
    )
    assert straight < 8 and round_ > 15


def test_a_plan_keeps_to_the_water_and_walks_round_the_land(run, tmp_path):
    area, report = shapes(box(*LAKE.water.bounds)), tmp_path / "plan.html"
    made = run("plansamples", AREA=area, WITHIN=shapes(LAKE.water), COUNT=30, REPORT=report)
    points = (feature.geometry().asPoint() for feature in made["OUTPUT"].getFeatures())
    xy = np.array([(point.x(), point.y()) for point in points]) - CORNER
    assert len(xy) == 30 and contains(LAKE.water, xy).all()
    page = report.read_text("utf-8")
    assert "round the barriers" in page and f">{LAKE.water.area / 1e4:g}" in page


def test_a_plan_samples_the_side_of_a_wall_that_has_no_samples():
    """With straight distances, the samples just across the wall would seem to do."""
    x, y = np.random.default_rng(0).uniform((450, 0), (499, 1000), (60, 2)).T
    wall, area = LineString([(500, -3000), (500, 4000)]), box(400, 0, 550, 1000)
    model = core.Model(0.01, [core.Structure("exponential", 1, 900)])

    def beyond(**barriers):
        samples = core.prepare_samples(x, y, np.sin(y / 200), **barriers)
        plan = core.plan_samples(area, count=8, samples=samples, model=model)
        return (plan.xy[:, 0] > 500).sum()

    assert beyond(barriers=wall) >= beyond() + 2


def test_tiles_among_barriers_claim_no_more_than_they_do(run):
    layer = samples_on(LAKE, 1100)[2]
    made = run("krige", INPUT=layer, FIELD="z", FAMILY=2, WITHIN=shapes(LAKE.water), CELL_SIZE=50)
    assert "can differ from kriging with all" in made.log and "very nearly" not in made.log
