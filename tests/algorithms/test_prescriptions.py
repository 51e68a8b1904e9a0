"""Prescriptions that can be driven, units, and plans as people order them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from osgeo import gdal
from scipy.ndimage import gaussian_filter
from scipy.spatial import cKDTree
from shapely import wkb
from shapely.geometry import Point, Polygon, box
from shapely.ops import unary_union

from pepita import core
from pepita.core.automatic.request import FAMILY_CHOICES
from pepita.core.decisions.patterns import apportioned
from pepita.core.geometry.crs import reproject
from pepita.core.geometry.polygons import moved, parts_of
from support.every_algorithm import make_raster, refusal
from support.running import column, make_layer, open_layer

UTM, LEFT, TOP = "EPSG:31983", 512_000, 7_512_400
FIELD = Polygon(
    np.add([[-12, 3], [380, 14], [411, -330], [150, -395], [8, -310]], (LEFT, TOP)),
    [Point(LEFT + 200, TOP - 200).buffer(25).exterior.coords],
)
pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")


def patchy(seed):
    values = gaussian_filter(np.random.default_rng(seed).normal(size=(2, 80, 80)), (0, 2, 2))[0]
    values[:, :5] = values[30:36, 50:60] = np.nan
    return 8 + 10 * values


def shapes(output):
    layer = open_layer(output)
    own = [wkb.loads(bytes(feature.geometry().asWkb())) for feature in layer.getFeatures()]
    assert all(shape.is_valid for shape in own)
    return [moved(shape, lambda xy: reproject(xy, layer.crs().authid(), UTM)) for shape in own]


def check(polygons, width, field=None):
    whole = unary_union(polygons)
    assert sum(own.area for own in polygons) == pytest.approx(whole.area, rel=1e-7)
    assert field is None or whole.symmetric_difference(field).area < 1e-5 * field.area
    if width:
        swept = sum(own.buffer(-width / 2).buffer(width / 2).area for own in polygons)
        sides = np.vstack(
            [np.diff(p.exterior.coords, axis=0) for own in polygons for p in parts_of(own)]
        )
        square = np.abs(sides).min(axis=1) < 1e-3
        assert swept > 0.96 * whole.area and square.mean() < 0.2


@settings(max_examples=8)
@given(st.integers(0, 99), st.sampled_from([0, 4, 12, 30]), st.booleans(), st.integers(2, 5))
def test_the_implement_fits_and_the_total_holds(seed, width, masked, count):
    grid, mask = core.Grid(LEFT, TOP, 5, 5, 80, 80, UTM), FIELD if masked or not width else None
    options = {"rates": [400, 250, 100, 50, 0][:count], "mask": mask}
    made = core.classify(patchy(seed), grid, width=width, **options)
    check(made.polygons, width, mask)
    assert made.total == pytest.approx(core.classify(patchy(seed), grid, **options).total, rel=0.03)
    np.testing.assert_allclose(made.hectares, [own.area / 1e4 for own in made.polygons])


@pytest.mark.parametrize("name", ["classify", "zones"])
def test_a_shapefile_for_the_machine(run, tmp_path, name):
    path = make_raster(tmp_path / "m.tif", patchy(0), LEFT, TOP, 5, UTM)
    degrees = moved(FIELD, lambda xy: reproject(xy, UTM, "EPSG:4326"))
    mask = make_layer([degrees.wkt], "EPSG:4326", "Polygon")
    given = {"RASTER": path, "RASTERS": [path], "RATES": "300; 200; 100", "MASK": mask}
    made = run(
        name, **given, WIDTH=18, UNIT="kg/ha", OUTPUT=tmp_path / "p.shp", REPORT=tmp_path / "r.html"
    )
    assert open_layer(made["OUTPUT"]).crs().authid() == "EPSG:4326" and not made.warnings
    polygons = shapes(made["OUTPUT"])
    check(polygons, 18, FIELD)
    total = column(made["OUTPUT"], "rate") @ [own.area / 1e4 for own in polygons]
    assert made["TOTAL"] == pytest.approx(total, rel=1e-6)
    mapped = box(LEFT + 25, TOP - 400, LEFT + 400, TOP) - box(
        LEFT + 250, TOP - 180, LEFT + 300, TOP - 150
    )
    filled = float(made.log.split("neighbour's class: ")[1].split()[0])
    assert filled == pytest.approx((FIELD - mapped).area / 1e4, abs=0.02)
    assert f"{made['TOTAL']:.0f} kg." in made.log and "Rate (kg/ha)" in (
        tmp_path / "r.html"
    ).read_text("utf-8")
    assert "wider than the field" in refusal(run, name, **given, WIDTH=1800)
    assert "per hectare" in refusal(run, name, **given, UNIT="lb/ac")
    away = make_layer([box(0, 0, 9, 9).wkt], UTM, "Polygon")
    assert "no value inside" in refusal(run, name, **{**given, "MASK": away})


def test_the_unit_goes_into_the_rasters_and_the_report(run, tmp_path):
    xy = np.random.default_rng(0).uniform(0, 400, (40, 2))
    layer = make_layer(xy + 2e5, a=xy[:, 0], b=xy[:, 1])
    paths = {
        name: tmp_path / f"{name}.tif"
        for name in ("PREDICTION", "VARIANCE", "STDERR", "EXCEEDANCE")
    }
    made = run(
        "krige",
        INPUT=layer,
        FIELD="a",
        UNIT="mg/dm³",
        THRESHOLD=9,
        CELL_SIZE=20,
        REPORT="TEMPORARY_OUTPUT",
        **paths,
    )

    def unit(path):
        dataset = gdal.Open(str(path))
        return dataset.GetRasterBand(1).GetUnitType()

    assert list(map(unit, paths.values())) == ["mg/dm³", "(mg/dm³)²", "mg/dm³", ""]
    with open(made["REPORT"], encoding="utf-8") as report:
        assert "mg/dm³" in report.read() and made["REPORT"].endswith("Report_of_the_map_a.html")
    given = {
        "INPUT": layer,
        "FIELDS": ["a", "b"],
        "CELL_SIZE": 20,
        "FAMILY": 2,
        "FOLDER": tmp_path / "s",
    }
    made = run("survey", **given, UNIT="%; t/ha", ANISOTROPY=2)
    assert list(map(unit, column(made["OUTPUT"], "map"))) == ["%", "t/ha"]
    assert (column(made["OUTPUT"], "ratio") < 1).all()
    assert "2 variables but 3 units" in refusal(run, "survey", **given, UNIT="a; b; c")
    assert "at most 40" in refusal(run, "krige", INPUT=layer, FIELD="a", UNIT="x" * 41)


def test_a_papers_tables_are_rounded_sheets_and_explain_a_matern(run, tmp_path):
    xy = np.random.default_rng(0).uniform(0, 400, (60, 2))
    values = np.round(20 + 5 * np.sin(xy[:, 0] / 60) * np.cos(xy[:, 1] / 80), 1)
    given = {"FIELDS": ["a"], "UNIT": "%", "FAMILY": list(FAMILY_CHOICES).index("matern")}
    report = tmp_path / "r.html"
    run("survey", INPUT=make_layer(xy + 2e5, a=values), **given, FOLDER=tmp_path, REPORT=report)
    text, book = report.read_text("utf-8"), gdal.OpenEx(str(tmp_path / "table.xlsx"))
    assert "(κ\xa0=\xa0" in text and "a Matérn or nested model has none" in text
    sheets = [book.GetLayer(at).GetName() for at in range(book.GetLayerCount())]
    assert sheets == ["Pepita", "Statistics", "Variograms", "Cross-validation"]
    row = book.GetLayer("Statistics").GetNextFeature()
    assert (row["Variable"], row["Mean"]) == ("a (%)", round(values.mean(), 2))


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3857"])
def test_one_sample_for_so_many_hectares_on_a_grid(run, crs):
    area = make_layer([moved(FIELD, lambda xy: reproject(xy, UTM, crs)).wkt], crs, "Polygon")
    assert len(column(run("plansamples", AREA=area, HECTARES=0.5)["OUTPUT"], "name")) == round(
        FIELD.area / 5000
    )
    made = open_layer(run("plansamples", AREA=area, HECTARES=0.5, PATTERN=1)["OUTPUT"])
    xy = reproject(np.array([tuple(f.geometry().asPoint()) for f in made.getFeatures()]), crs, UTM)
    assert abs(len(xy) - FIELD.area / 5000) <= 1 and all(FIELD.contains(Point(own)) for own in xy)
    np.testing.assert_allclose(cKDTree(xy).query(xy, 2)[0][:, 1], 5000**0.5, rtol=0.01)
    assert len(column(run("plansamples", AREA=area, COUNT=17, PATTERN=1)["OUTPUT"], "name")) == 17


@pytest.mark.parametrize("pattern", [0, 1])
def test_samples_by_zone(run, pattern):
    edges = [0, 350, 640, 990, 1000]
    zones = [box(LEFT + a, TOP, LEFT + b, TOP + 300) for a, b in zip(edges, edges[1:])]
    area = make_layer([own.wkt for own in zones], UTM, "Polygon", z=["low", "mid", "low", "wet"])
    made = run("plansamples", AREA=area, COUNT=20, ZONE_FIELD="z", PATTERN=pattern)["OUTPUT"]
    names = column(made, "zone").tolist()
    assert [names.count(name) for name in ("low", "mid", "wet")] == [14, 5, 1]
    wet = [
        f.geometry().asPoint().x() - LEFT
        for f in open_layer(made).getFeatures()
        if f["zone"] == "wet"
    ]
    assert wet[0] > 990 and "too few for 3 zones" in refusal(
        run, "plansamples", AREA=area, COUNT=2, ZONE_FIELD="z"
    )
    assert "just one of these" in refusal(run, "plansamples", AREA=area, COUNT=9, HECTARES=1)
    assert "the limit is 5000" in refusal(run, "plansamples", AREA=area, HECTARES=1e-4)


@given(st.lists(st.floats(0.01, 100), min_size=1, max_size=9), st.integers(0, 200))
def test_shares_add_up_and_follow_the_areas(areas, more):
    count = len(areas) + more
    given, wanted = np.array(apportioned(count, areas)), count * np.array(areas) / sum(areas)
    assert given.sum() == count and given.min() >= 1 and (given <= np.ceil(wanted + 1e-9)).all()
    assert wanted.min() < 1 or (np.abs(given - wanted) < 1 + 1e-9).all()
