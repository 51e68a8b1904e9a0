"""clean, classify, zones and plansamples in QGIS, and the example that chains them."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr
from qgis.core import QgsDistanceArea, QgsGeometry, QgsProject, QgsRasterLayer
from scipy.ndimage import gaussian_filter

from pepita.algorithms import sample_path
from pepita.algorithms.examples import example_model
from pepita.core import clean
from pepita.plugin.printing.layout import make_layout
from support.every_algorithm import make_raster, refusal
from support.logs import simulated_log
from support.running import Log, column, make_layer, open_layer, read_band

CORNER = np.array([5e5, 75e5])
LOG = simulated_log(5, delay=4, passes=16, length=250)


def rolling(seed, width=3):
    values = gaussian_filter(np.random.default_rng(seed).normal(size=(50, 60)), width)
    return 5 + values / values.std()


@pytest.fixture
def raster(tmp_path):
    def make(values, name="map", corner=CORNER, size=10, crs="EPSG:31983"):
        return make_raster(tmp_path / f"{name}.tif", values, *map(float, corner), size, crs)

    return make


@pytest.fixture
def log(provider):
    clock = [
        f"05/03/2025 {8 + t // 3600}:{t // 60 % 60:02}:{t % 60:02}" for t in map(int, LOG.times)
    ]
    rows, more = (
        np.random.default_rng(0).permutation(len(clock)),
        {"reason": ["=mine"] * len(clock)},
    )
    columns = {"z": LOG.values[rows], "when": np.array(clock)[rows], "row": rows, **more}
    return make_layer(LOG.xy[rows] + CORNER, "EPSG:31983", name="log", **columns)


def geometries(output):
    return [feature.geometry() for feature in open_layer(output).getFeatures()]


def figures(report):
    return Path(report).read_text("utf-8").count("<img")


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_no_reading_or_attribute_is_lost(run, log, tmp_path, ending):
    outputs = {"OUTPUT": tmp_path / f"k.{ending}", "REMOVED": tmp_path / f"r.{ending}"}
    made = run(
        "clean", INPUT=log, FIELD="z", TIME_FIELD="when", **outputs, REPORT=tmp_path / "r.html"
    )
    kept, removed = (column(made[name], "row").astype(int) for name in outputs)
    twin = clean(*(LOG.xy + CORNER).T, LOG.values, times=LOG.times)
    assert sorted([*kept, *removed]) == list(range(len(LOG.values)))
    assert (made["KEPT"], made["DROPPED"], made["DELAY"]) == (len(kept), len(removed), twin.delay)
    assert twin.kept[kept].all() and twin.delay > 0 and figures(made["REPORT"]) == 4
    for name, rows in zip(outputs, (kept, removed)):
        np.testing.assert_allclose(column(made[name], "z"), LOG.values[rows], atol=1e-12)
        places = [tuple(geometry.asPoint()) for geometry in geometries(made[name])]
        np.testing.assert_allclose(places, twin.xy[rows], atol=1e-6, rtol=0)
    assert {"stop", "overlap", "zero or negative"} <= set(column(made["REMOVED"], "reason"))
    assert (
        set(column(made["OUTPUT"], "reason"))
        == set(column(made["REMOVED"], "reason_2"))
        == {"=mine"}
    )


def test_readings_without_a_place_or_a_value_come_out_too(run, tmp_path):
    values = ["n/a", None, *(f"{value:.2f}".replace(".", ",") for value in LOG.values[2:])]
    layer = make_layer(
        [*(LOG.xy + CORNER)[:-1], None], "EPSG:31983", z=values, note=["=1"] * len(values)
    )
    ring = "POLYGON ((-45.01 -22.61, -44.999 -22.61, -44.999 -22.6, -45.01 -22.6, -45.01 -22.61))"
    mask = make_layer([ring], "EPSG:4674", "Polygon")
    made = run(
        "clean",
        INPUT=layer,
        FIELD="z",
        MASK=mask,
        REMOVED=tmp_path / "r.csv",
        OUTPUT=tmp_path / "k.csv",
    )
    reasons = column(made["REMOVED"], "reason").tolist()
    assert (
        reasons[:2] == ["no value"] * 2
        and reasons[-1] == "no location"
        and "outside the field" in reasons
    )
    assert set(column(made["OUTPUT"], "note")) == {"'=1"}


def test_krige_points_a_spiky_log_to_clean(run, log):
    assert "pepita:clean" in run("krige", INPUT=log, FIELD="z", CELL_SIZE=50).warnings


def check_fit_together(shapes):
    assert all(shape.isGeosValid() for shape in shapes)
    whole, total = QgsGeometry.unaryUnion(shapes), sum(shape.area() for shape in shapes)
    assert whole.area() == pytest.approx(total, rel=1e-9)
    for first, second in itertools.combinations(shapes, 2):
        assert first.intersection(second).area() <= 1e-12 * total
    return whole


@pytest.mark.parametrize(("width", "least"), [(0.5, 0), (2, 0.4)])
@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_a_prescription_is_valid_whole_and_adds_up(run, raster, tmp_path, width, least, ending):
    values = rolling(0, width)
    values[20:25, 20:30] = np.nan
    given = {"BREAKS": "4,5; 5.5", "RATES": "300; 120,5; 0", "LABELS": "low, médio, high"}
    made = run(
        "classify",
        RASTER=raster(values),
        **given,
        MIN_AREA=least,
        OUTPUT=tmp_path / f"rx.{ending}",
        REPORT=tmp_path / "r.html",
    )
    layer, shapes, areas = (
        open_layer(made["OUTPUT"]),
        geometries(made["OUTPUT"]),
        column(made["OUTPUT"], "hectares"),
    )
    assert layer.crs().authid() == {"shp": "EPSG:4326", "gpkg": "EPSG:31983"}[ending]
    assert layer.fields().names()[-8:] == [
        "class",
        "label",
        "low",
        "high",
        "mean",
        "hectares",
        "percent",
        "rate",
    ]
    assert (
        column(layer, "rate").tolist() == [300, 120.5, 0] and column(layer, "label")[1] == "médio"
    )
    assert areas.sum() == pytest.approx(29.5) and made["TOTAL"] == pytest.approx(
        areas @ [300, 120.5, 0]
    )
    assert least or areas[0] == pytest.approx(0.01 * (values <= 4.5).sum())
    # The hole in the data is the only one, so no sliver lies between the classes.
    assert len(check_fit_together(shapes).asPolygon()) == 2 and figures(made["REPORT"]) == 2
    ruler = QgsDistanceArea()
    ruler.setSourceCrs(layer.crs(), QgsProject.instance().transformContext())
    ruler.setEllipsoid("WGS84")
    np.testing.assert_allclose([ruler.measureArea(shape) / 1e4 for shape in shapes], areas, 2e-3)
    parts = [part for shape in shapes for part in shape.asGeometryCollection()]
    assert min(map(ruler.measureArea, parts)) / 1e4 >= least


def test_classes_of_a_map_in_degrees_have_true_and_equal_hectares(run, raster):
    made = run(
        "classify",
        RASTER=raster(rolling(1), corner=(-47, -60), size=1e-4, crs="EPSG:4326"),
        CLASSES=4,
        OUTPUT="memory:",
    )
    np.testing.assert_allclose(
        column(made["OUTPUT"], "hectares"), 3000 * 11.141 * 5.580 / 4e4, 2e-3
    )
    assert np.isnan(made["TOTAL"]) and np.isnan(column(made["OUTPUT"], "rate")).all()


def test_zones_from_rasters_of_any_grid_and_crs(run, raster, tmp_path):
    truth = np.indices((50, 60))[1] // 20
    first = raster(truth + rolling(0, 0) / 8, "yield (t/ha)".replace("/", " per "))
    fine = raster(
        np.kron(truth % 2, np.ones((4, 4))) + np.resize([5, -5], (200, 240)), "zone", size=2.5
    )
    degrees = str(tmp_path / "degrees.tif")
    gdal.Warp(degrees, raster(100.0 * (truth == 2), "flat"), dstSRS="EPSG:4326", dstNodata=-1)
    made = run(
        "zones",
        RASTERS=[first, fine, degrees],
        OUTPUT=tmp_path / "z.shp",
        ZONE_RASTER=tmp_path / "z.tif",
        REPORT=tmp_path / "r.html",
    )
    zones = read_band(made["ZONE_RASTER"])
    assert (
        made["COUNT"] == 3 and np.mean(zones == truth + 1) > 0.95 and figures(made["REPORT"]) == 4
    )
    assert open_layer(made["OUTPUT"]).fields().names() == [
        "zone",
        "hectares",
        "yield_t_pe",
        "zone_2",
        "degrees",
    ]
    np.testing.assert_allclose(column(made["OUTPUT"], "zone_2"), [0, 1, 0], atol=0.05)
    whole = check_fit_together(geometries(made["OUTPUT"]))
    assert whole.area() / 1e4 == pytest.approx(column(made["OUTPUT"], "hectares").sum())


@pytest.mark.parametrize("ending", ["gpx", "kml", "gpkg"])
def test_a_plan_in_degrees_goes_to_a_receiver(run, tmp_path, ending):
    ring = "POLYGON ((-47 -60, -46.98 -60, -46.98 -59.99, -47 -59.99, -47 -60))"
    area = make_layer([ring], "EPSG:4674", "Polygon")
    made = run(
        "plansamples",
        AREA=area,
        COUNT=16,
        CLOSE_SHARE=0,
        OUTPUT=tmp_path / f"p.{ending}",
        REPORT=tmp_path / "r.html",
    )
    dataset = ogr.Open(made["OUTPUT"])
    points = [(f["name"], *f.GetGeometryRef().GetPoint_2D()) for f in dataset.GetLayer(0)]
    assert [point[0] for point in points] == [f"P{number:02}" for number in range(1, 17)]
    # The area is a square on the ground, so the points are a grid of 4 x 4.
    cells = (np.array([point[1:] for point in points]) - (-47, -60)) // (0.005, 0.0025)
    assert len(np.unique(cells, axis=0)) >= 14 and cells.min() == 0 and cells.max() == 3


def test_a_plan_lowers_the_variance_that_krige_then_gives(run, tmp_path):
    model = run("fit", INPUT=sample_path(), FIELD="logzinc", FAMILY=1)["OUTPUT_MODEL"]
    given = {"AREA": sample_path(area=True), "INPUT": sample_path(), "MODEL": model}
    made = run(
        "plansamples", **given, TARGET_ERROR=0.38, OUTPUT="memory:", REPORT=tmp_path / "r.html"
    )
    places = [
        tuple(g.asPoint()) for output in (sample_path(), made["OUTPUT"]) for g in geometries(output)
    ]
    for name, count in (("VARIANCE_BEFORE", 155), ("VARIANCE_AFTER", len(places))):
        layer = make_layer(places[:count], logzinc=np.arange(count))
        variance = run(
            "krige", INPUT=layer, FIELD="logzinc", MODEL=model, MASK=given["AREA"], CELL_SIZE=20
        )
        assert np.nanmean(read_band(variance["VARIANCE"])) == pytest.approx(made[name], rel=0.01)
    assert (
        made["VARIANCE_AFTER"] <= 0.38**2 < made["VARIANCE_BEFORE"] and figures(made["REPORT"]) == 2
    )


def test_bad_input_is_named_and_writes_nothing(run, raster, log, tmp_path):
    good, empty = raster(rolling(0)), raster(np.full((5, 5), np.nan), "empty")
    far, flat = raster(rolling(1), "far", CORNER + 9000), raster(np.ones((5, 5)), "flat")
    area, nowhere = (
        sample_path(area=True),
        make_layer(["POLYGON ((0 0, 9 0, 0 9, 0 0))"], "", "Polygon"),
    )
    for name, given, said in (
        ("classify", {"RASTER": empty}, "is empty"),
        ("classify", {"RASTER": good, "BREAKS": "5; 4"}, "4 follows 5"),
        ("classify", {"RASTER": good, "BREAKS": "4; 5", "RATES": "1; 2"}, "3 classes but 2 rates"),
        ("classify", {"RASTER": good, "CLASSES": 3, "LABELS": "a; b"}, "3 classes but 2 labels"),
        ("classify", {"RASTER": good, "RATES": "100 kg; 50 kg"}, "not a number"),
        ("classify", {"RASTER": good, "RATES": "100; -5"}, "zero or more"),
        ("zones", {"RASTERS": [good, far]}, "'far' has no value where"),
        ("zones", {"RASTERS": [empty]}, "not empty"),
        ("zones", {"RASTERS": [flat]}, "No raster varies"),
        ("clean", {"INPUT": log, "FIELD": "z", "MINIMUM": 900}, "Next to no reading"),
        ("clean", {"INPUT": log, "FIELD": "z", "MASK": area}, "outside the field"),
        ("clean", {"INPUT": log, "FIELD": "z", "TIME_FIELD": "reason"}, "holds no times"),
        ("plansamples", {"AREA": area}, "just one of these"),
        ("plansamples", {"AREA": area, "TARGET_ERROR": 1}, "needs a variogram"),
        (
            "plansamples",
            {"AREA": area, "TARGET_ERROR": 1, "INPUT": sample_path(), "FIELD": "zinc"},
            "nugget alone",
        ),
        (
            "plansamples",
            {"AREA": nowhere, "COUNT": 5, "OUTPUT": tmp_path / "out/p.gpx"},
            "Assign the area",
        ),
    ):
        outputs = {"OUTPUT": tmp_path / "out/o.gpkg", "REPORT": tmp_path / "out/r.html"}
        assert said in refusal(run, name, **{**outputs, **given})
        assert not list(tmp_path.glob("out/*"))


@pytest.mark.parametrize("name", ["clean", "classify", "zones", "plansamples"])
def test_cancel_writes_nothing(run, raster, log, tmp_path, name):
    given = {
        "clean": {"INPUT": log, "FIELD": "z"},
        "classify": {"RASTER": raster(rolling(0))},
        "zones": {"RASTERS": [raster(rolling(0))]},
        "plansamples": {"AREA": sample_path(area=True), "COUNT": 30},
    }
    feedback = Log()
    feedback.progressChanged.connect(lambda percent: percent > 32 and feedback.cancel())
    assert not run(name, feedback, **given[name], OUTPUT=tmp_path / "out/o.gpkg")
    assert not list(tmp_path.glob("out/*"))


def test_results_load_styled_and_print(project, raster, log):
    from qgis import processing

    source, temporary = (
        project.addMapLayer(QgsRasterLayer(raster(rolling(0)), "K")),
        "TEMPORARY_OUTPUT",
    )
    for name, given in (
        ("classify", {"RASTER": source, "BREAKS": "5", "RATES": "80; 0", "LABELS": "low; high"}),
        ("zones", {"RASTERS": [source], "ZONES": 2, "ZONE_RASTER": temporary}),
        ("clean", {"INPUT": project.addMapLayer(log), "FIELD": "z", "REMOVED": temporary}),
        ("plansamples", {"AREA": sample_path(area=True), "COUNT": 20}),
    ):
        processing.runAndLoadResults(f"pepita:{name}", {**given, "OUTPUT": temporary})
    layers = {layer.name(): layer for layer in project.mapLayers().values()}
    kinds = {
        "K: prescription": "categorizedSymbol",
        "Zones as a raster": "paletted",
        "z: cleaned": "graduatedSymbol",
    }
    kinds |= dict.fromkeys(("Zones", "z: removed", "New samples"), "categorizedSymbol")
    assert {name: layers[name].renderer().type() for name in kinds} == kinds
    assert re.fullmatch(
        r"low: 80/ha \(.* ha\)", layers["K: prescription"].renderer().categories()[0].label()
    )
    assert layers["New samples"].labelsEnabled()
    assert make_layout(project, [layers["Zones"]]).itemById("map").layers() == [layers["Zones"]]
    project.layoutManager().clear()


def test_the_example_goes_from_a_raw_log_to_a_prescription(run, provider, log, tmp_path):
    example = provider.algorithm("log_to_prescription")
    assert example.validate() == (True, [])
    outputs = {
        p.name(): tmp_path / f"{n}.{p.defaultFileExtension()}"
        for n, p in enumerate(example.destinationParameterDefinitions())
    }
    given = {"readings": log, "field": "z", "time": "when", "breaks": "5,5", "rates": "40; 90"}
    made = run("log_to_prescription", **given, smallest=0.1, **outputs)
    areas = column(made["classify:Prescription"], "hectares")
    # The poor patch is a disc of 35 m.
    assert areas[0] == pytest.approx(0.385, abs=0.08) and 3 < areas.sum() < 4


def test_the_examples_speak_the_users_language(qgis_app, provider, portuguese):
    example = qgis_app.processingRegistry().createAlgorithmById("pepita:log_to_prescription")
    assert (example.displayName(), example.group()) == (
        "Dos dados de colheita à prescrição",
        "6. Exemplos para o modelador",
    )
    labels = {parameter.description() for parameter in example.parameterDefinitions()}
    assert {"Leituras", "Doses por hectare", "Prescrição"} <= labels
    editable = example_model("log_to_prescription")
    assert editable.validate() == (True, [])
    assert "classify:Prescrição" in [each.name() for each in editable.parameterDefinitions()]
