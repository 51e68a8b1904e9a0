"""Messy samples give the result of their clean twin, or a message with the cause and the cure."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

from pepita.algorithms.io.read.points import read_samples
from pepita.algorithms.io.read.sources import Source
from pepita.core.messages import PepitaError
from pepita.core.model.model import Model
from pepita.core.model.structure import Structure
from support.every_algorithm import (
    TAKING_SAMPLES,
    TEMPORARY,
    model_file,
    numbers_of,
    refusal,
    settings,
)
from support.fields import field_at, plain_krige
from support.running import column, make_layer, read_band

CRS, CORNER = "EPSG:31982", np.array([500_000, 7_000_000])
MODEL = Model(0.1, [Structure("exponential", 1, 500)])
_rng = np.random.default_rng(3)
XY = CORNER + _rng.uniform(0, 1000, (30, 2)).round(1)
Z = (5 + field_at(MODEL, XY, _rng)).round(2)
W = (Z + _rng.normal(0, 0.4, len(Z))).round(2)
TARGETS = CORNER + _rng.uniform(100, 900, (5, 2))
MAPS = ("krige", "krigefeatures", "indicator", "simulate")
FITTING = tuple(name for name in TAKING_SAMPLES if not name.startswith(("explore", "variogram")))


def layer_of(xy=XY, z=Z, **more):
    return make_layer(xy, CRS, z=z, w=np.resize(W, len(z)), **more)


def wkt(template, xy=XY):
    return [template.format(*point) for point in xy.tolist()]


@pytest.fixture
def predict(run, tmp_path):
    def at_targets(samples, model=MODEL, **more):
        more = {"FIELD": "z", "TARGETS": make_layer(TARGETS, CRS), **more}
        outcome = run("krigefeatures", INPUT=samples, MODEL=model_file(tmp_path, model), **more)
        return column(outcome["OUTPUT"], "pred"), outcome

    return at_targets


def textbook(xy=XY, z=Z):
    return [plain_krige(MODEL, xy, z, target)[0] for target in TARGETS]


@pytest.fixture
def in_project(qgis_app):
    yield QgsProject.instance().addMapLayer
    QgsProject.instance().removeAllMapLayers()


@pytest.mark.parametrize("name", TAKING_SAMPLES)
def test_a_laboratory_sheet_gives_the_result_of_its_clean_twin(run, name):
    texts = [f" {value:.2f} ".replace(".", ",") for value in Z]
    texts[0] = f"{Z[0] - 1:.2f}".replace(".", ",")
    extra = [f"{Z[0] + 1:.2f}".replace(".", ","), "<0,5", "n/d", None, "", "7,5"]
    places = [*XY, XY[0], *(XY[:4] + 11), None]
    messy = layer_of(places[::-1], (texts + extra)[::-1])
    common = {"targets": make_layer(TARGETS, CRS), "second": layer_of()}
    outcome = run(name, **settings(name, messy, **common))
    clean = run(name, **settings(name, layer_of(), **common))
    np.testing.assert_allclose(numbers_of(name, outcome), numbers_of(name, clean), rtol=1e-6)
    left_out = "'n/d'", "detection limit: 1 of 33", "4 of 36 samples", "no location"
    for fact in (*left_out, "averaged, which leaves 30"):
        assert fact in outcome.warnings


@pytest.mark.parametrize("nothing", [None, np.nan, np.inf, -np.inf])
def test_samples_without_a_value_are_left_out_and_named(predict, nothing):
    values, outcome = predict(layer_of(z=[nothing, *Z[1:].tolist()]))
    np.testing.assert_allclose(values, textbook(XY[1:], Z[1:]))
    assert "1 of 30 samples left out for having no value in 'z' (features 1)" in outcome.warnings


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["1,234", "0,5", "2"], [1.234, 0.5, 2]),
        (["1,234", "1,234.5", "2"], [1234, 1234.5, 2]),
        (["1.234", "1.234,5", "2"], [1234, 1234.5, 2]),
        (["1\xa0234,5", "−0,5", "1,5E-3"], [1234.5, -0.5, 0.0015]),
    ],
)
def test_the_whole_column_decides_the_decimal_mark(qgis_app, texts, expected):
    samples = read_samples(Source.from_layer(layer_of(XY[:3], texts)), "z")
    assert samples.values[np.argsort(samples.ids)].tolist() == expected


@pytest.mark.parametrize(
    ("values", "more", "words"),
    [
        (["1,234", "2,345", "17"], {}, "could mean 1.234 or 1234"),
        (["argiloso", "arenoso", "5%"], {}, "holds no numbers, only text such as 'argiloso'"),
        ([None] * 3, {}, "no usable sample. 3 of 3 samples left out"),
        ([1.0, 2.0, -1.7976931348623157e308], {}, "probably a no-data code (features 3)"),
        ([1.0, 2.0, 3.0], {"FIELD": "pH"}, "no field 'pH'. Its fields are: z, w"),
    ],
)
def test_a_field_that_cannot_be_used_is_refused(run, values, more, words):
    parameters = {"FIELD": "z", **more}
    assert words in refusal(run, "krige", INPUT=layer_of(XY[:3], values), **parameters)


@pytest.mark.parametrize("code", [-9999, -999.9, float(np.float32(-999.9)), 9999, -3.4e38])
def test_a_no_data_code_is_used_but_named(predict, code):
    z = np.r_[Z[:-1], code]
    values, outcome = predict(layer_of(z=z))
    np.testing.assert_allclose(values, textbook(z=z))
    assert "no-data code, but was used as a real value in 1 of the samples (features 30)" in (
        outcome.warnings
    )


@pytest.mark.parametrize("stray", [(1, 1), XY[0, ::-1], XY[0] / (1, 10)])
def test_a_wrong_coordinate_is_named(predict, stray):
    _, outcome = predict(layer_of([*XY[1:], stray]))
    assert "very far from all the others: 1 (features 30)" in outcome.warnings


@pytest.mark.parametrize(
    ("kind", "template"),
    [
        ("Point", "POINT ({} {})"),
        ("PointZ", "POINT Z ({} {} 812)"),
        ("PointM", "POINT M ({} {} 3)"),
        ("PointZM", "POINT ZM ({} {} 812 3)"),
        ("MultiPoint", "MULTIPOINT (({} {}))"),
        ("MultiPointZ", "MULTIPOINT Z (({} {} 812))"),
    ],
)
def test_every_kind_of_point_is_read_and_empty_ones_are_counted(predict, kind, template):
    empty = template.partition("(")[0] + "EMPTY"
    values, outcome = predict(layer_of([*wkt(template), None, empty], np.r_[Z, 9, 9], kind=kind))
    np.testing.assert_allclose(values, textbook())
    assert outcome.warnings == "2 of 32 samples left out for having no location (features 31, 32)."


def test_each_point_of_a_composite_sample_gets_its_value(predict):
    pairs = wkt("MULTIPOINT (({} {}), ({} {}))", XY.reshape(-1, 4))
    values, outcome = predict(layer_of(pairs, Z[:15], kind="MultiPoint"))
    np.testing.assert_allclose(values, textbook(z=Z[:15].repeat(2)))
    assert "Features with several points" in outcome.warnings


def test_polygons_as_samples_are_sent_to_centroids(run):
    plots = make_layer(["POLYGON ((0 0, 1 0, 1 1, 0 0))"], CRS, "Polygon", z=[1.0])
    assert "Centroids" in refusal(run, "krige", INPUT=plots, FIELD="z")


def test_a_filter_is_honoured(predict, run):
    layer = layer_of()
    layer.setSubsetString("z > 5")
    np.testing.assert_allclose(predict(layer)[0], textbook(XY[Z > 5], Z[Z > 5]))
    layer.setSubsetString("z > 500")
    assert "Check its filter" in refusal(run, "krige", INPUT=layer, FIELD="z")


def test_a_selection_is_honoured(predict, run, in_project):
    layer = in_project(layer_of())
    selected = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    assert "only selected features" in refusal(run, "krige", INPUT=selected, FIELD="z")
    with pytest.raises(PepitaError, match="only selected features"):
        read_samples(Source.from_layer(layer, True), "z")
    layer.selectByIds(list(range(1, 13)))
    np.testing.assert_allclose(predict(selected)[0], textbook(XY[:12], Z[:12]))


def test_unsaved_edits_are_used(predict):
    layer = layer_of(XY[:-1], Z[:-1])
    layer.startEditing()
    added = QgsFeature(layer.fields())
    added.setGeometry(QgsGeometry.fromWkt(wkt("POINT ({} {})")[-1]))
    added.setAttributes([float(Z[-1]), 0.0])
    assert layer.addFeature(added) and layer.deleteFeature(1)
    assert layer.changeAttributeValue(2, 0, 8.0)
    np.testing.assert_allclose(predict(layer)[0], textbook(XY[1:], np.r_[8, Z[2:]]))
    assert layer.isModified()
    layer.rollBack()


def test_a_csv_with_decimal_commas_opened_as_delimited_text(predict, tmp_path):
    rows = [f"{x};{y};{z}".replace(".", ",") for (x, y), z in zip(XY.tolist(), Z.tolist())]
    path = tmp_path / "análise de solo.csv"
    path.write_text(
        "\r\n".join(["x;y;z", *rows, "500100;7000100;<0,5", "s/ GPS;;4,1"]), "utf-8-sig"
    )
    options = f"delimiter=;&decimalPoint=,&xField=x&yField=y&crs={CRS}"
    values, outcome = predict(QgsVectorLayer(f"{path.as_uri()}?{options}", "", "delimitedtext"))
    np.testing.assert_allclose(values, textbook())
    assert "below a detection limit: 1 of" in outcome.warnings
    assert "cannot read their coordinates: 1." in outcome.warnings


def test_a_text_layer_that_qgis_misread_is_sent_to_the_importer(run, tmp_path):
    (tmp_path / "a.csv").write_text("x;y;z\n1;2;3\n")
    uri = f"{(tmp_path / 'a.csv').as_uri()}?type=csv&xField=x&yField=y"
    layer = QgsVectorLayer(uri, "a", "delimitedtext")
    assert "'Import a table'" in refusal(run, "krige", INPUT=layer, FIELD="z")


@pytest.mark.parametrize("gap", [0, 1e-5])
def test_coincident_samples_are_averaged_or_refused(predict, run, gap):
    layer = layer_of([*XY, XY[0] + gap], np.r_[Z[0] - 1, Z[1:], Z[0] + 1])
    np.testing.assert_allclose(predict(layer)[0], textbook())
    message = refusal(run, "krige", INPUT=layer, FIELD="z", DUPLICATES=2)
    assert "(features 1, 31). Remove them, or choose to average or keep them" in message


def test_repeated_measurements_share_the_signal_and_not_the_nugget(predict):
    xy, z = np.r_[XY, XY[:10]], np.r_[Z, W[:10]]

    def signal(first, second):
        return np.exp(-3 * np.linalg.norm(first[:, None] - second, axis=2) / 500)

    inverse = np.linalg.inv(signal(xy, xy) + 0.1 * np.eye(40))
    mean = (inverse @ z).sum() / inverse.sum()
    expected = mean + signal(TARGETS, xy) @ inverse @ (z - mean)
    np.testing.assert_allclose(predict(layer_of(xy, z), DUPLICATES=1)[0], expected)


@pytest.mark.parametrize("name", TAKING_SAMPLES)
@pytest.mark.parametrize(("count", "duplicates"), [(1, 0), (8, 0), (8, 1)])
def test_samples_at_one_place_are_refused(run, name, count, duplicates):
    parameters = settings(name, layer_of(XY[[0] * count], Z[:count]))
    assert "at one place" in refusal(run, name, **parameters, DUPLICATES=duplicates)


@pytest.mark.parametrize("name", FITTING)
def test_constant_values_cannot_be_fitted(run, name):
    message = refusal(run, name, **settings(name, layer_of(z=np.full(30, 5.0))))
    assert "Every sample has the value 5" in message or "run from 5 to 5" in message


@pytest.mark.parametrize("value", [0.0, 5.0])
def test_constant_values_with_a_model_give_a_flat_map(run, tmp_path, value):
    parameters = settings("krige", layer_of(z=np.full(30, value)))
    outcome = run("krige", **parameters, MODEL=model_file(tmp_path, MODEL))
    np.testing.assert_allclose(read_band(outcome["PREDICTION"]), value, atol=1e-12)


@pytest.mark.parametrize("name", [*MAPS, "validate", "fit"])
@pytest.mark.parametrize("count", [2, 3, 5])
def test_a_handful_of_stations_gives_a_result_and_a_warning(run, name, count):
    parameters = settings(name, layer_of(XY[:count], [4.0, 6, 7, 3, 5.5][:count]))
    outcome = run(name, **{**parameters, "FAMILY": 0})
    assert f"{count} samples are too few" in outcome.warnings
    values = numbers_of(name, outcome)
    assert np.isfinite(values).all()
    if name in ("krige", "krigefeatures", "validate"):
        assert values.min() >= 3 - 1e-9 and values.max() <= 7 + 1e-9


AWKWARD = {
    "five": (XY[:5], np.array([4, 6, 7, 3, 5.5])),
    "north-south line": (XY * (0, 1) + (500_000, 0), Z),
    "repeated": (np.r_[XY[:15], XY[:15]], np.r_[Z[:15], W[:15]]),
    "mostly zero": (XY, np.where(np.quantile(Z, 0.8) < Z, Z, 0)),
}


@pytest.mark.parametrize("name", TAKING_SAMPLES)
@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_samples_give_one_result_in_any_row_order(run, name, kind):
    xy, z = AWKWARD[kind]
    common = {"targets": make_layer(TARGETS, CRS), "second": layer_of(), "cell": 200}
    if (kind, name) == ("five", "dependence"):
        message = refusal(run, name, **settings(name, layer_of(xy, z)))
        assert "Use more lags, or longer ones" in message
        return
    outcomes = [
        run(name, **settings(name, layer_of(xy[::way], z[::way]), **common), DUPLICATES=1)
        for way in (1, -1)
    ]
    first, second = (numbers_of(name, outcome) for outcome in outcomes)
    assert np.isfinite(first).any() if name == "variogrammap" else np.isfinite(first).all()
    np.testing.assert_array_equal(first, second)
    # Indicator kriging is the remedy that the warning gives.
    should_warn = kind == "mostly zero" and name != "indicator"
    assert ("80% of the values are zero" in outcomes[0].warnings) == should_warn


def test_samples_on_a_line_are_kriged_but_have_no_hull_or_plane(predict, run):
    xy = CORNER + (XY - CORNER)[:, [0, 0]]
    layer = layer_of(xy)
    np.testing.assert_allclose(predict(layer)[0], textbook(xy))
    assert "Turn that option off" in refusal(run, "krige", INPUT=layer, FIELD="z", HULL=True)
    assert "Use a simpler trend" in refusal(run, "krige", INPUT=layer, FIELD="z", TREND=1)


@pytest.mark.parametrize("name", sorted({*TAKING_SAMPLES} - {"explore", "indicator", "cokrige"}))
@pytest.mark.parametrize("transform", [1, 2])
def test_a_transform_names_the_values_it_cannot_take(run, name, transform):
    parameters = settings(name, layer_of(z=np.r_[0, -1, Z[2:]]))
    message = refusal(run, name, **parameters, TRANSFORM=transform)
    assert "zero or negative (features 1, 2). Choose the automatic transform" in message


@pytest.mark.parametrize("neighbours", [0, 12])
def test_a_gaussian_model_without_nugget_gives_no_wild_map(run, tmp_path, neighbours):
    layer = layer_of(np.r_[XY, XY[:5] + 0.05], np.r_[Z, W[:5]])
    smooth = model_file(tmp_path, Model(0, [Structure("gaussian", 1, 900)]))
    outcome = run(
        "krige", INPUT=layer, FIELD="z", MODEL=smooth, NEIGHBOURS=neighbours, CELL_SIZE=20
    )
    assert "Its nugget was raised from 0 to" in outcome.warnings
    values = read_band(outcome["PREDICTION"])
    assert Z.min() - np.ptp(Z) < values.min() and values.max() < Z.max() + np.ptp(Z)
    assert read_band(outcome["VARIANCE"]).min() >= 0


@pytest.mark.parametrize("name", ["explore", "variogrammap", "fit", "validate", "krige"])
def test_names_with_markup_stay_text_in_reports(run, name):
    field = "P <b>resina</b> $mg_{dm$ {x} & 5%"
    layer = make_layer(XY[:12], CRS, name="<i>Talhão</i>", **{field: [*Z[:11].tolist(), None]})
    page = Path(run(name, **settings(name, layer, field), REPORT=TEMPORARY)["REPORT"])
    text = page.read_text("utf-8")
    assert "<b>resina" not in text and "<i>Talh" not in text
    assert "P &lt;b&gt;resina&lt;/b&gt; $mg_{dm$ {x} &amp; 5%" in text
    assert "&lt;i&gt;Talhão" in text
