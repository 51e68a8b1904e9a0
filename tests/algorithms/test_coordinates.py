"""Any CRS gives the map that true distances give, or a message about the CRS."""

import numpy as np
import pyproj
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingAlgRunnerTask, QgsProcessingContext

from pepita.core.model.model import Model
from pepita.core.model.structure import Structure
from support.every_algorithm import (
    TAKING_SAMPLES,
    TEMPORARY,
    centres_of,
    make_raster,
    model_file,
    numbers_of,
    refusal,
    settings,
)
from support.fields import field_at, plain_krige
from support.running import Log, column, make_layer, open_layer, read_band

DEGREES, UTM, FIJI = "EPSG:4326", "EPSG:31982", "EPSG:3460"
GEOD = pyproj.Geod(ellps="WGS84")
_rng = np.random.default_rng(5)
UNIT = _rng.uniform(-1, 1, (25, 2))
Z = 5 + field_at(Model(0.1, [Structure("exponential", 1, 1)]), UNIT, _rng)
FARM = (500_000, 7_000_000) + 500 * UNIT
MODEL = Model(0.1, [Structure("exponential", 1, 600)], unit="m")
ISLAND = (180, -17) + 0.01 * UNIT
ISLAND[ISLAND[:, 0] > 180, 0] -= 360


def moved(xy, source, target):
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(*np.asarray(xy, float).T))


def polygon(ring):
    ring = np.asarray(ring, float).tolist()
    return "POLYGON (({}))".format(", ".join(f"{x} {y}" for x, y in [*ring, ring[0]]))


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def geodesic_kriging(model, lonlat, targets):
    def gamma(first, second):
        pairs = np.hstack([first.repeat(len(second), 0), np.tile(second, (len(first), 1))])
        return model.gamma(GEOD.inv(*pairs.T)[2]).reshape(len(first), -1)

    ones = np.ones((len(lonlat), 1))
    system = np.block([[gamma(lonlat, lonlat), ones], [ones.T, np.zeros((1, 1))]])
    right = np.vstack([gamma(lonlat, targets), np.ones(len(targets))])
    return Z @ np.linalg.solve(system, right)[:-1]


@pytest.fixture
def krige(run, tmp_path):
    def with_model(xy, crs, model=MODEL, name="krige", **more):
        layer = make_layer(xy, crs, z=Z)
        return run(name, INPUT=layer, FIELD="z", MODEL=model_file(tmp_path, model), **more)

    return with_model


def cells(outcome):
    return centres_of(outcome["PREDICTION"]), read_band(outcome["PREDICTION"]).ravel()


# The frame stretches distances by a sixth of the squared angle from its centre, which sets these.
@pytest.mark.parametrize(
    ("centre", "half", "tolerance"),
    [
        pytest.param((-51, -25), 0.01, 1e-7, id="farm"),
        pytest.param((0, 0), 0.01, 1e-7, id="equator and Greenwich"),
        pytest.param((180, -17), 0.01, 1e-7, id="antimeridian"),
        pytest.param((20, 85), 1, 1e-3, id="Arctic"),
        pytest.param((-54, -13), 6, 5e-3, id="three UTM zones"),
        pytest.param((-58, -20), 20, 5e-2, id="continent"),
    ],
)
def test_degrees_are_kriged_with_geodesic_distances(krige, centre, half, tolerance):
    lonlat = centre + half * UNIT
    lonlat[:, 0] = (lonlat[:, 0] + 180) % 360 - 180
    model = Model(0.1, [Structure("exponential", 1, 100_000 * half)])
    centres, values = cells(krige(lonlat, DEGREES, model, CELL_SIZE=half / 4))
    assert len(values) <= 64
    np.testing.assert_allclose(values, geodesic_kriging(model, lonlat, centres), atol=tolerance)


@pytest.mark.parametrize("name", [n for n in TAKING_SAMPLES if n not in ("simulate", "explore")])
def test_degrees_give_the_result_of_their_projected_twin(run, name):
    # A transverse Mercator of scale 1 through the farm distorts it by parts in a billion.
    local = "+proj=tmerc +lon_0=-51 +lat_0=-25 +k=1 +datum=WGS84"
    lonlat, results = moved(500 * UNIT, local, DEGREES), []
    for xy, crs in ((lonlat, DEGREES), (500 * UNIT, f"PROJ:{local}")):
        layer = make_layer(xy, DEGREES, z=Z, w=Z + np.sin(np.arange(25)) / 2)
        layer.setCrs(type(layer.crs())(crs))
        grid = {"TARGET_CRS": UTM, "EXTENT": f"499600,500400,7234700,7235500 [{UTM}]"}
        results.append(numbers_of(name, run(name, **settings(name, layer), **grid)))
    np.testing.assert_allclose(*results, rtol=1e-3, atol=1e-6)


@pytest.mark.parametrize("name", ["explore", "validate"])
def test_output_points_stay_on_their_side_of_the_antimeridian(krige, name):
    outcome = krige(ISLAND, DEGREES, name=name)
    points = [tuple(f.geometry().asPoint()) for f in open_layer(outcome["OUTPUT"]).getFeatures()]
    np.testing.assert_allclose(points, ISLAND[column(outcome["OUTPUT"], "feature") - 1], atol=1e-9)


def test_a_model_in_metres_is_converted_for_a_layer_in_feet(krige):
    metres = (2_000_000, 600_000) + 500 * UNIT
    feet = krige(metres * 3937 / 1200, "EPSG:2227", CELL_SIZE=100 * 3937 / 1200)
    assert "converted from m to ftUS" in feet.log and not feet.warnings
    np.testing.assert_allclose(cells(feet)[1], cells(krige(metres, "EPSG:26943", CELL_SIZE=100))[1])


def test_a_layer_without_crs_is_planar_and_its_map_has_none(krige):
    outcome = krige(FARM, "", CELL_SIZE=250)
    centres, values = cells(outcome)
    np.testing.assert_allclose(values, [plain_krige(MODEL, FARM, Z, c)[0] for c in centres])
    assert "has no CRS" in outcome.warnings
    assert not gdal.Open(outcome["PREDICTION"]).GetProjection()


def test_a_local_grid_saved_to_a_geopackage_is_not_taken_for_degrees(run, krige, tmp_path):
    plot, saved = 40 + 40 * UNIT, tmp_path / "plot.gpkg"
    krige(plot, "", name="explore", OUTPUT=saved)
    outcome = run(
        "krige", INPUT=saved, FIELD="value", MODEL=model_file(tmp_path, MODEL), CELL_SIZE=20
    )
    centres, values = cells(outcome)
    np.testing.assert_allclose(values, [plain_krige(MODEL, plot, Z, c)[0] for c in centres])
    assert "has no CRS" in outcome.warnings


def test_degrees_labelled_as_metres_get_a_warning(krige):
    assert "look like degrees" in krige(UNIT - (51, 25), UTM, CELL_SIZE=0.5).warnings


def test_web_mercator_gets_a_warning_with_its_distortion(krige):
    outcome = krige(moved((10, 60) + UNIT / 100, DEGREES, "EPSG:3857"), "EPSG:3857", CELL_SIZE=500)
    # Northwards on the ellipsoid, the scale is (1 - e² sin² 60°)^1.5 / ((1 - e²) cos 60°) = 1.998.
    assert "distorts distances here by 99.8%" in outcome.warnings


@pytest.mark.parametrize(
    ("xy", "crs", "more", "words"),
    [
        (FARM, DEGREES, {}, "Assign the layer its real CRS"),
        (UNIT * (170, 60), DEGREES, {}, "Select one region at a time"),
        (FARM, "", {"TARGET_CRS": UTM}, "Assign them one first"),
        (FARM, UTM, {"TARGET_CRS": "SIRGAS 22S"}, "The CRS 'SIRGAS 22S' is unknown"),
        (FARM, UTM, {"TARGET_CRS": "PROJ:+proj=ortho +lon_0=130"}, "cannot be brought into"),
        (FARM, UTM, {"EXTENT": f"499000,501000,6999000,7001000 [{DEGREES}]"}, "Check its CRS"),
        (ISLAND, DEGREES, {"CELL_SIZE": 0.05}, "too large in degrees and too small in metres"),
        (FARM, UTM, {"CELL_SIZE": 0.0001}, "Use a cell size of at least"),
    ],
)
def test_coordinates_that_cannot_work_are_refused(run, xy, crs, more, words):
    assert words in refusal(run, "krige", INPUT=make_layer(xy, crs, z=Z), FIELD="z", **more)


@pytest.mark.parametrize("crs", [DEGREES, "EPSG:31983", "EPSG:29192"])
def test_a_map_in_another_crs_holds_the_predictions_of_its_cell_centres(krige, crs):
    centres, values = cells(
        krige(FARM, UTM, TARGET_CRS=crs, CELL_SIZE=0.002 if crs == DEGREES else 200)
    )
    expected = [plain_krige(MODEL, FARM, Z, centre)[0] for centre in moved(centres, crs, UTM)]
    np.testing.assert_allclose(values, expected, atol=1e-7)


@pytest.mark.parametrize("crs", [DEGREES, "EPSG:3857"])
def test_targets_in_another_crs(krige, crs):
    targets, plot = FARM[:4] + 30, box(499_800, 6_999_900, 500_100, 7_000_200)

    def predicted(geometries, crs, kind):
        layer = make_layer(geometries, crs, kind)
        return column(krige(FARM, UTM, name="krigefeatures", TARGETS=layer)["OUTPUT"], "pred")

    expected = [plain_krige(MODEL, FARM, Z, target)[0] for target in targets]
    np.testing.assert_allclose(predicted(moved(targets, UTM, crs), crs, "Point"), expected)
    other = predicted([polygon(moved(plot, UTM, crs))], crs, "Polygon")
    np.testing.assert_allclose(other, predicted([polygon(plot)], UTM, "Polygon"), rtol=1e-3)


def test_test_samples_in_another_crs(krige):
    test = make_layer(moved(FARM[:6] + 30, UTM, DEGREES), DEGREES, z=Z[:6])
    outcome = krige(FARM, UTM, name="validate", TEST=test)
    places = FARM[column(outcome["OUTPUT"], "feature") - 1] + 30
    expected = [plain_krige(MODEL, FARM, Z, place)[0] for place in places]
    np.testing.assert_allclose(column(outcome["OUTPUT"], "pred"), expected)
    wrong_zone = make_layer(FARM[:6], "EPSG:31983", z=Z[:6])
    assert "Check the CRS of both" in krige(FARM, UTM, name="validate", TEST=wrong_zone).warnings


@pytest.mark.parametrize("crs", [UTM, DEGREES, "EPSG:3857"])
def test_a_mask_in_another_crs(krige, crs):
    corners = [(499_600, 6_999_600), (500_410, 6_999_600), (499_600, 7_000_410)]
    mask = make_layer([polygon(moved(corners, UTM, crs))], crs, "Polygon")
    extent = "499500,500500,6999500,7000500"
    centres, values = cells(krige(FARM, UTM, MASK=mask, EXTENT=extent, CELL_SIZE=50))
    x, y = (centres - corners[0]).T
    np.testing.assert_array_equal(np.isfinite(values), (x > 0) & (y > 0) & (x + y < 810))


ACROSS = box(179.996, -17.004, 180.004, -16.996)
HALVES = [box(179.996, -17.004, 180, -16.996), box(-180, -17.004, -179.996, -16.996)]


@pytest.mark.parametrize("projected_samples", [False, True])
@pytest.mark.parametrize(
    ("rings", "crs"),
    [([ACROSS], DEGREES), (HALVES, DEGREES), ([moved(ACROSS, DEGREES, FIJI)], FIJI)],
    ids=["past 180", "split", "projected"],
)
def test_a_mask_across_the_antimeridian(krige, rings, crs, projected_samples):
    samples = (moved(ISLAND, DEGREES, FIJI), FIJI) if projected_samples else (ISLAND, DEGREES)
    mask = make_layer(map(polygon, rings), crs, "Polygon")
    centres, values = cells(krige(*samples, MASK=mask, TARGET_CRS=DEGREES, CELL_SIZE=0.0011))
    assert len(values) == 64
    inside = (np.abs(centres % 360 - (180, 343)) < 0.004).all(axis=1)
    np.testing.assert_array_equal(np.isfinite(values), inside)
    expected = geodesic_kriging(MODEL, ISLAND, centres[inside])
    np.testing.assert_allclose(values[inside], expected, atol=1e-3)


@pytest.mark.parametrize("side", [180, -180])
def test_an_extent_on_either_side_of_the_antimeridian(krige, side):
    mask = make_layer(map(polygon, HALVES), DEGREES, "Polygon")
    extent = f"{side - 0.004},{side + 0.004},-17.004,-16.996"
    outcome = krige(ISLAND, DEGREES, EXTENT=extent, MASK=mask, CELL_SIZE=0.002)
    centres, values = cells(outcome)
    np.testing.assert_allclose(values, geodesic_kriging(MODEL, ISLAND, centres), atol=1e-7)
    assert not outcome.warnings


def test_a_projected_extent_across_the_antimeridian(krige):
    (left, bottom), _, (right, top), _ = moved(ACROSS, DEGREES, FIJI)
    extent = f"{left},{right},{bottom},{top} [{FIJI}]"
    centres, values = cells(krige(ISLAND, DEGREES, EXTENT=extent, CELL_SIZE=0.0011))
    assert len(values) == 64
    np.testing.assert_allclose(values, geodesic_kriging(MODEL, ISLAND, centres), atol=1e-7)


@pytest.mark.parametrize(
    ("lonlat", "left"),
    [((-51, -25) + UNIT / 100, -180), ((-51, -25) + UNIT / 100, 0), (ISLAND, -180), (ISLAND, 0)],
)
@pytest.mark.parametrize("crs", [DEGREES, "EPSG:3832"])
def test_a_world_covariate_with_either_kind_of_longitude(run, tmp_path, lonlat, left, crs):
    # Values that are a linear function of the covariate are reproduced exactly by its drift.
    def climate(xy):
        return np.floor(xy[:, 0] % 360) + 3 * np.floor(xy[:, 1])

    grid = np.stack(np.meshgrid(left + 0.5 + np.arange(360), 89.5 - np.arange(180)), -1)
    values = climate(grid.reshape(-1, 2)).reshape(180, 360)
    raster = make_raster(tmp_path / "climate.tif", values, left, 90, 1, DEGREES)
    outcome = run(
        "krige",
        INPUT=make_layer(moved(lonlat, DEGREES, crs), crs, z=2 * climate(lonlat) + 1),
        FIELD="z",
        MODEL=model_file(tmp_path, MODEL),
        COVARIATES=[raster],
        CELL_SIZE=0.003 if crs == DEGREES else 300,
    )
    centres, predicted = cells(outcome)
    np.testing.assert_allclose(predicted, 2 * climate(moved(centres, crs, DEGREES)) + 1)


def test_covariates_that_miss_the_samples_or_hide_a_code(run, krige, tmp_path):
    values = np.arange(100.0).reshape(10, 10)
    elsewhere = make_raster(tmp_path / "a.tif", values, 499_500, 7_000_500, 100, "EPSG:31983")
    layer = make_layer(FARM, UTM, z=Z)
    message = refusal(run, "krige", INPUT=layer, FIELD="z", COVARIATES=[elsewhere])
    assert "the covariate 'a' has no value at any" in message
    values[:3] = -9999
    coded = make_raster(tmp_path / "b.tif", values, 499_500, 7_000_500, 100, UTM)
    outcome = krige(FARM, UTM, COVARIATES=[coded], CELL_SIZE=250)
    assert "-9999 looks like a no-data code" in outcome.warnings


def test_background_tasks_reuse_their_threads_on_a_layer_in_degrees(
    provider, qgis_app, qtbot, tmp_path
):
    layer, model = make_layer(ISLAND, DEGREES, z=Z), model_file(tmp_path, MODEL)

    def in_background(**parameters):
        context, log, errors = QgsProcessingContext(), Log(), []
        log.reportError = lambda text, fatal=False: errors.append(text)
        parameters.update(INPUT=layer, MODEL=model, CELL_SIZE=0.005, PREDICTION=TEMPORARY)
        task = QgsProcessingAlgRunnerTask(provider.algorithm("krige"), parameters, context, log)
        with qtbot.waitSignal(task.executed, timeout=120_000) as signal:
            qgis_app.taskManager().addTask(task)
        return signal.args[1], errors

    for _ in range(4):
        centres, values = cells(in_background(FIELD="z")[0])
        np.testing.assert_allclose(values, geodesic_kriging(MODEL, ISLAND, centres), atol=1e-7)
    assert in_background(FIELD="pH")[1] == [
        "The layer 'samples' has no field 'pH'. Its fields are: z."
    ]
