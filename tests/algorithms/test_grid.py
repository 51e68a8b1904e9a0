"""The grid group: where the cells are, and which of them get a value."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsFeatureRequest, QgsGeometry, QgsProcessingContext, QgsRasterLayer

from pepita.core.model.file import model_from_json
from support.every_algorithm import centres_of, make_raster, model_file, numbers_of, refusal
from support.fields import BASE
from support.reference import MEUSE, MEUSE_AREA, meuse, table, xy_of
from support.running import make_layer, read_band, values_at

CRS = "EPSG:28992"
GSTAT_EXTENT = "178440,181560,329600,333760"
SQUARE = "179000,180000,330000,331000"
WHOLE = "POLYGON ((179000 330000, 180000 330000, 180000 331000, 179000 331000, 179000 330000))"
BOW_TIE = "POLYGON ((179000 330010, 180000 331010, 180000 330010, 179000 331010, 179000 330010))"


@pytest.fixture
def kriging(tmp_path):
    return {"INPUT": MEUSE, "FIELD": "logzinc", "MODEL": model_file(tmp_path, BASE)}


@pytest.fixture
def template(tmp_path, qgis_app):
    return make_raster(tmp_path / "template.tif", np.ones((104, 78)), 178440, 333760, 40, CRS)


def placing(path):
    dataset = gdal.Open(path)
    return dataset.GetGeoTransform(), (dataset.RasterYSize, dataset.RasterXSize)


def mask_of(*polygons, kind="Polygon"):
    return make_layer(polygons, CRS, kind, "farm")


@pytest.mark.reference
@pytest.mark.parametrize("by_template", [False, True])
@pytest.mark.parametrize(("case", "neighbours"), [("ordinary", 0), ("nearest16", 16)])
def test_cells_match_gstat_across_tiles(
    run, kriging, template, monkeypatch, by_template, case, neighbours
):
    monkeypatch.setattr("pepita.algorithms.io.read.area.TILE", 32)
    grid = {"TEMPLATE": template} if by_template else {"EXTENT": GSTAT_EXTENT, "CELL_SIZE": 40}
    outcome, rows = run("krige", **kriging, **grid, NEIGHBOURS=neighbours), table("meuse_kriging")
    for output, suffix in (("PREDICTION", "pred"), ("VARIANCE", "var")):
        values = values_at(outcome[output], xy_of(rows))
        np.testing.assert_allclose(values, rows[f"{case}_{suffix}"], atol=1e-8, rtol=0)


@pytest.mark.reference
def test_the_meuse_boundary_keeps_the_cells_of_its_published_grid(run, kriging):
    path = run("krige", **kriging, MASK=MEUSE_AREA, CELL_SIZE=40)["PREDICTION"]
    kept = centres_of(path)[np.isfinite(read_band(path)).ravel()]
    assert set(map(tuple, kept)) == set(map(tuple, xy_of(table("meuse_grid"))))


def test_the_default_grid_covers_the_samples_and_records_the_model(run, kriging):
    path = run("krige", **kriging)["PREDICTION"]
    assert placing(path) == ((178605, 10, 0, 333611, 0, -10), (390, 279))
    assert QgsRasterLayer(path).crs().authid() == CRS
    assert model_from_json(gdal.Open(path).GetMetadataItem("PEPITA_MODEL")) == BASE


def test_the_grid_starts_top_left_and_covers_the_extent(run, kriging):
    path = run("krige", **kriging, EXTENT=SQUARE, CELL_SIZE=300)["PREDICTION"]
    assert placing(path) == ((179000, 300, 0, 331000, 0, -300), (4, 4))


def test_a_layer_serves_as_the_extent(run, kriging):
    path = run("krige", **kriging, EXTENT=mask_of(WHOLE), CELL_SIZE=250)["PREDICTION"]
    assert placing(path) == ((179000, 250, 0, 331000, 0, -250), (4, 4))


def test_an_extent_crops_a_template_with_oblong_cells(run, kriging, tmp_path):
    oblong = make_raster(tmp_path / "t.tif", np.ones((5, 5)), 178950, 331030, (200, 100), CRS)
    path = run("krige", **kriging, TEMPLATE=oblong, EXTENT=SQUARE)["PREDICTION"]
    assert placing(path) == ((178950, 200, 0, 331030, 0, -100), (11, 6))


def test_the_hull_is_that_of_geos(run, kriging):
    path, data = run("krige", **kriging, HULL=True, CELL_SIZE=100)["PREDICTION"], meuse()
    points = ", ".join(f"({x} {y})" for x, y in zip(data["x"], data["y"]))
    hull = QgsGeometry.fromWkt(f"MULTIPOINT ({points})").convexHull()
    inside = [hull.intersects(QgsGeometry.fromWkt(f"POINT ({x} {y})")) for x, y in centres_of(path)]
    np.testing.assert_array_equal(np.isfinite(read_band(path)).ravel(), inside)


@pytest.mark.parametrize("name", ["krige", "indicator", "simulate"])
def test_a_bow_tie_mask_keeps_both_its_halves(run, kriging, name):
    context = QgsProcessingContext()
    context.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryAbortOnInvalid)
    more = {"EXTENT": SQUARE, "CELL_SIZE": 100, "THRESHOLDS": "6", "REALIZATIONS": 1}
    outcome = run(name, context=context, **kriging, MASK=mask_of(BOW_TIE), **more)
    x, y = (centres_of(outcome.get("PREDICTION") or outcome["OUTPUT"]) - (179500, 330510)).T
    np.testing.assert_array_equal(np.isfinite(numbers_of(name, outcome)).ravel(), abs(y) < abs(x))
    assert "Invalid polygons in 'farm', repaired for this calculation: 1" in outcome.warnings


@pytest.mark.parametrize(
    ("kind", "polygons", "count"),
    [
        ("Polygon", [WHOLE, WHOLE, None], 100),
        (
            "Polygon",
            [WHOLE[:-1] + ", (179200 330200, 179400 330200, 179400 330400, 179200 330400))"],
            96,
        ),
        ("PolygonZ", [WHOLE.replace(",", " 7,").replace("))", " 7))").replace("N", "N Z")], 100),
        # A centre pivot: 80 centres of a 10 x 10 grid lie in its inscribed circle.
        (
            "CurvePolygon",
            ["CURVEPOLYGON (CIRCULARSTRING (179000 330500, 180000 330500, 179000 330500))"],
            80,
        ),
    ],
    ids=["overlapping and empty", "unclosed hole", "heights", "circle"],
)
def test_masks_as_people_draw_them(run, kriging, kind, polygons, count):
    outcome = run("krige", **kriging, MASK=mask_of(*polygons, kind=kind), CELL_SIZE=100)
    assert np.isfinite(read_band(outcome["PREDICTION"])).sum() == count


def test_a_map_away_from_the_samples_gets_a_warning(run, kriging):
    outcome = run("krige", **kriging, EXTENT="0,1000,0,1000", CELL_SIZE=500)
    assert "wholly outside the samples" in outcome.warnings


def test_grids_that_cannot_work_are_refused(run, kriging, template):
    sliver = "POLYGON ((179000 330000, 179001 330000, 179000 330001, 179000 330000))"
    track = mask_of("LINESTRING (179000 330000, 180000 330000, 180000 331000)", kind="LineString")
    for grid, words in [
        ({"CELL_SIZE": 0}, "'Cell size (m, or the CRS's unit)' must be above zero"),
        ({"CELL_SIZE": 0.01}, "Use a cell size of at least"),
        (
            {"TEMPLATE": template, "CELL_SIZE": 25},
            "'Cell size (m, or the CRS's unit)' differs from the template's",
        ),
        ({"TEMPLATE": template, "TARGET_CRS": "EPSG:4326"}, "differs from the template's"),
        ({"MASK": mask_of(WHOLE), "EXTENT": "0,9,0,9"}, "The mask lies outside the extent"),
        ({"MASK": mask_of(sliver), "EXTENT": SQUARE, "CELL_SIZE": 100}, "use smaller cells"),
        ({"MASK": mask_of(None)}, "no polygon with an area"),
        ({"MASK": track}, "Lines to polygons"),
        ({"MASK": mask_of()}, "'farm' gives no features"),
    ]:
        assert words in refusal(run, "krige", **kriging, **grid)


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
def test_the_outline_holds_every_sample_and_leaves_the_corners_empty(run, provider, crs):
    given = {"INPUT": MEUSE, "FIELD": "logzinc", "FAMILY": 1, "TARGET_CRS": crs}
    whole, kept = (run("krige", **given, **more)["PREDICTION"] for more in ({}, {"OUTLINE": True}))
    assert np.isfinite(read_band(whole)).all()
    assert 0.3 < np.isfinite(read_band(kept)).mean() < 0.6
    at_samples = run(
        "validate", INPUT=MEUSE, FIELD="zinc", FAMILY=1, COVARIATES=[kept], REPORT=None
    )
    assert "Samples of 'zinc': 155." in at_samples.log
    outline = provider.algorithm("krige").parameterDefinition("OUTLINE")
    assert (outline.defaultValue(), outline.defaultValueForGui()) == (False, True)


def test_a_mask_takes_the_place_of_the_outline(run, tmp_path):
    given = {"INPUT": MEUSE, "FIELD": "logzinc", "FAMILY": 1, "MASK": MEUSE_AREA, "CELL_SIZE": 100}
    report = tmp_path / "report.html"
    masked, both = run("krige", **given), run("krige", **given, OUTLINE=True, REPORT=report)
    np.testing.assert_array_equal(read_band(both["PREDICTION"]), read_band(masked["PREDICTION"]))
    assert "in place of the sampled area" in report.read_text("utf-8")
