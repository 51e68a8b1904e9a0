"""pepita:krigedepths, pepita:krigetimes and pepita:stackcolumns, from layers to files."""

import json
from html import unescape

import numpy as np
import pytest
from osgeo import gdal
from qgis import processing
from qgis.core import Qgis, QgsDateTimeRange, QgsMapRendererSequentialJob, QgsMapSettings
from qgis.PyQt.QtCore import QDate, QDateTime, QSize, Qt, QTime

from pepita.core import Model
from pepita.plugin.printing.content import heading_of
from support import reference
from support.along import IN_DEPTH, IN_TIME, blanked, profiles, series, twin
from support.every_algorithm import centres_of, make_raster, model_file, refusal
from support.legends import rounded_outwards
from support.running import Log, column, make_layer, open_layer, read_band

CORNER = np.array([180_000, 330_000, 0, 0])


def dates_of(rows):
    return (np.datetime64("2005-03-01") + rows[:, 2].astype("timedelta64[D]")).astype(str)


def bands_of(path):
    dataset = gdal.Open(str(path))
    return [dataset.GetRasterBand(at + 1).GetDescription() for at in range(dataset.RasterCount)]


@pytest.fixture
def stations(tmp_path):
    rows, values = series(20, 6)
    rows, (given, gaps) = rows + CORNER, blanked(values)
    layer = make_layer(
        rows[:, :2], z=[None if g else v for v, g in zip(given.tolist(), gaps)], day=dates_of(rows)
    )
    model = model_file(tmp_path, IN_TIME)
    settings = {"INPUT": layer, "FIELD": "z", "TIME_FIELD": "day", "CELL_SIZE": 100, "MODEL": model}
    return settings, rows, given, gaps


@pytest.fixture
def pits():
    rows, values = profiles(25, equal=True)
    rows = rows + CORNER
    layer = make_layer(rows[:, :2], z=values, top_cm=rows[:, 2], bottom_cm=rows[:, 3])
    fields = {"FIELD": "z", "DEPTH_FIELD": "top_cm", "BOTTOM_FIELD": "bottom_cm"}
    return {"INPUT": layer, **fields, "CELL_SIZE": 100}, rows, values


def test_bands_and_filled_rows_equal_the_twin(run, stations):
    settings, rows, values, gaps = stations
    made = run("krigetimes", **settings, TIMES="2005-03-03 12:00; 2005-03-02", UNIT="mm")
    assert made.warnings == ""
    assert bands_of(made["PREDICTION"]) == ["2005-03-02 00:00", "2005-03-03 12:00"]
    xy, known = centres_of(made["PREDICTION"]), (rows[~gaps], values[~gaps])
    for band, time in enumerate([1, 2.5], 1):
        found = [read_band(made[name], band).ravel() for name in ("PREDICTION", "VARIANCE")]
        expected = twin(IN_TIME, *known, np.c_[xy, np.full((len(xy), 2), time)])
        np.testing.assert_allclose(found, expected, atol=1e-8)
    filled = np.array([column(made["OUTPUT"], name) for name in ("pred", "var")])
    np.testing.assert_allclose(filled[:, gaps], twin(IN_TIME, *known, rows[gaps]), atol=1e-8)
    assert np.isnan(filled[:, ~gaps]).all()
    np.testing.assert_array_equal(column(made["OUTPUT"], "z"), values)
    dataset = gdal.Open(made["VARIANCE"])
    assert dataset.GetRasterBand(2).GetUnitType() == "mm²"


def test_a_saved_model_can_be_edited_and_given_back(run, pits, tmp_path):
    settings, path = pits[0], tmp_path / "fitted.json"
    first = run("krigedepths", **settings, OUTPUT_MODEL=path)
    assert bands_of(first["VARIANCE"]) == ["0-20 cm", "20-40 cm", "40-70 cm", "70-100 cm"]
    again = run("krigedepths", **settings, MODEL=path)
    np.testing.assert_array_equal(
        read_band(again["PREDICTION"], 4), read_band(first["PREDICTION"], 4)
    )
    content = json.loads(path.read_text())
    content["along"]["terms"][-1]["psill"] *= 20
    path.write_text(json.dumps(content))
    edited = run("krigedepths", **settings, MODEL=path)
    assert (read_band(edited["VARIANCE"]) > read_band(first["VARIANCE"])).all()
    assert "Krige in depth" in refusal(run, "krige", INPUT=settings["INPUT"], FIELD="z", MODEL=path)


def test_layers_as_text_and_as_columns_give_the_same_map(run, pits, tmp_path):
    settings, rows, values = pits
    settings["MODEL"] = model_file(tmp_path, IN_DEPTH)
    table, names = values.reshape(-1, 4), [f"z_{a:g}_{b:g}cm" for a, b in rows[:4, 2:]]
    wide = make_layer(rows[::4, :2], plot=np.arange(25), **dict(zip(names, table.T)))
    stacked = run("stackcolumns", INPUT=wide)["OUTPUT"]
    assert stacked.fields().names() == ["plot", "level", "z"]
    as_text = {**settings, "INPUT": stacked, "DEPTH_FIELD": "level", "BOTTOM_FIELD": None}
    one, other = (run("krigedepths", **own, DEPTHS="0-30; 50") for own in (settings, as_text))
    assert bands_of(other["PREDICTION"]) == ["0-30 cm", "50 cm"]
    np.testing.assert_array_equal(
        read_band(one["PREDICTION"], 2), read_band(other["PREDICTION"], 2)
    )


def test_stacking_loses_nothing(run):
    columns = {"P 2019": [1.5, None], "P 2020": ["<0.5", "2"], "K 2020": [3, 4], "level": [7, 8]}
    layer = make_layer([(0, 0), None], **columns)
    made = run("stackcolumns", INPUT=layer, FIELDS=list(columns)[:3])["OUTPUT"]
    assert made.fields().names() == ["level_2", "level", "P", "K"]
    assert [[cell or None for cell in row.attributes()] for row in made.getFeatures()] == [
        [7, "2019", "1.5", None],
        [7, "2020", "<0.5", 3],
        [8, "2019", None, None],
        [8, "2020", "2", 4],
    ]
    assert "level" in refusal(run, "stackcolumns", INPUT=layer, FIELDS=["P 2019", "level"])
    assert "at least two" in refusal(run, "stackcolumns", INPUT=make_layer([(0, 0)], z=[1]))


def test_a_sheet_with_a_column_for_each_date(run, stations, tmp_path):
    settings, rows, values, _ = stations
    lines = [["x", "y", *(f"{day:02}/03/2005" for day in range(1, 7))]]
    lines += [
        [*xy, *own] for xy, own in zip(rows[::6, :2].tolist(), values.reshape(-1, 6).tolist())
    ]
    path = tmp_path / "wide.csv"
    path.write_text("\n".join(";".join(map(str, line)).replace("nan", "") for line in lines))
    imported = run("importtable", FILE=path, CRS="EPSG:28992")["OUTPUT"]
    long = {"INPUT": run("stackcolumns", INPUT=imported)["OUTPUT"], "FIELD": "value"}
    long = {**settings, **long, "TIME_FIELD": "level"}
    assert "could be 2005-03-01 or 2005-01-03" in refusal(run, "krigetimes", **long)
    one, other = run("krigetimes", **settings), run("krigetimes", **long, DATE_ORDER=1)
    assert bands_of(one["PREDICTION"]) == bands_of(other["PREDICTION"])
    np.testing.assert_array_equal(column(one["OUTPUT"], "pred"), column(other["OUTPUT"], "pred"))


def test_rows_that_cannot_be_used_come_back_and_are_named(run, stations):
    settings, rows, *_ = stations
    xy, days, z = (
        [*rows[:, :2], None, rows[0, :2]],
        [*dates_of(rows).tolist(), "2005-03-01", None],
        [*range(120), None, 5],
    )
    made = run("krigetimes", **{**settings, "INPUT": make_layer(xy, z=z, day=days, pred=z)})
    assert "having no depth or time (features 122)" in made.warnings
    assert "could not be filled: 1 (features 121)" in made.warnings
    assert made["OUTPUT"].featureCount() == 122 and "pred_2" in made["OUTPUT"].fields().names()


def test_levels_beyond_the_samples_get_a_warning(run, stations, pits):
    made = run("krigetimes", **stations[0], TIMES="2005-03-02; 2005-04-01")
    assert "from 2005-03-01 to 2005-03-06: 2005-04-01." in made.warnings
    assert "100 cm: 80-120 cm." in run("krigedepths", **pits[0], DEPTHS="0-20; 80-120").warnings


def test_bad_input_writes_nothing(run, stations, pits, tmp_path):
    (times, rows, values, _), depths = stations, pits[0]
    out = tmp_path / "out"
    out.mkdir()
    files = {"PREDICTION": out / "p.tif", "OUTPUT": out / "rows.gpkg", "REPORT": out / "r.html"}

    def dated(days, z=values):
        return {**times, "INPUT": make_layer(rows[:, :2], z=z, day=days)}

    cases = {
        "bottom is above": {**depths, "DEPTH_FIELD": "bottom_cm", "BOTTOM_FIELD": "top_cm"},
        "chosen twice": {**depths, "BOTTOM_FIELD": "top_cm"},
        "'Depths to map' cannot be read": {**depths, "DEPTHS": "deep"},
        "1001 bands": {**depths, "DEPTHS": ";".join(map(str, range(1001)))},
        "families with a sill": {**depths, "FAMILY": 10},
        "Every sample is at 2005-03-01": dated(["2005-03-01"] * 120),
        "'yesterday'": dated([*dates_of(rows).tolist()[1:], "yesterday"]),
        "no usable sample": dated(dates_of(rows), [None] * 120),
        "no variation": {**dated(dates_of(rows), [4.0] * 120), "MODEL": None},
        '"along"': {**times, "MODEL": model_file(tmp_path.parent, Model(1))},
    }
    for words, settings in cases.items():
        name = "krigetimes" if "TIME_FIELD" in settings else "krigedepths"
        assert words in refusal(run, name, **settings, **files)
    assert list(out.iterdir()) == []


@pytest.mark.parametrize("when", [10, 30, 50, 90])
def test_cancel_leaves_nothing(run, pits, tmp_path, when):
    log = Log()
    log.progressChanged.connect(lambda percent: log.cancel() if percent >= when else None)
    run("krigedepths", log, **pits[0], PREDICTION=tmp_path / "p.tif", REPORT=tmp_path / "r.html")
    assert log.isCanceled() and list(tmp_path.iterdir()) == []


@pytest.fixture(scope="module")
def usual_runs():
    """Keeps the run with the usual settings, which several tests compare with."""
    return []


@pytest.mark.parametrize(
    "more",
    [
        {"FAMILY": 11},
        {"FAMILY": 4, "TREND": 1},
        {"TRANSFORM": 4},
        {"TRANSFORM": 2},
        {"NEIGHBOURS": 30},
    ],
)
def test_the_shared_settings(run, pits, usual_runs, more):
    if not usual_runs:
        usual_runs.append(run("krigedepths", **pits[0], REPORT="TEMPORARY_OUTPUT"))
    [usual] = usual_runs
    other = run("krigedepths", **pits[0], **more, REPORT="TEMPORARY_OUTPUT")
    apart = read_band(other["PREDICTION"], 2) - read_band(usual["PREDICTION"], 2)
    assert 0 < np.sqrt(np.mean(apart**2 / read_band(usual["VARIANCE"], 2))) < 1


def test_a_covariate_reaches_every_band(run, stations, tmp_path):
    settings, rows, values, _ = stations
    height = np.random.default_rng(0).normal(size=(12, 12))
    raster = make_raster(tmp_path / "height.tif", height, 179_900, 331_100, 100, "EPSG:28992")
    cells = ((331_100 - rows[:, 1]) // 100).astype(int), ((rows[:, 0] - 179_900) // 100).astype(int)
    layer = make_layer(rows[:, :2], z=values + 8 * height[cells] + 50, day=dates_of(rows))
    given = {**settings, "INPUT": layer, "MODEL": None, "COVARIATES": [raster], "TEMPLATE": raster}
    made = run("krigetimes", **given, REPORT="TEMPORARY_OUTPUT")
    assert np.corrcoef(read_band(made["PREDICTION"], 6).ravel(), height.ravel())[0, 1] > 0.95


@pytest.mark.parametrize("kind", ["krigedepths", "krigetimes"])
def test_the_report(run, pits, stations, kind, tmp_path, language):
    from pepita.algorithms.framework.text import tr

    settings = (pits if kind == "krigedepths" else stations)[0]
    run(kind, **settings, REPORT=tmp_path / "r.html")
    text = unescape((tmp_path / "r.html").read_text("utf-8"))
    assert text.count("<img") == 3
    assert all(tr(own) in text for own in ("Whole sites", "Gaps", "Each site's own level"))


def load(project, settings):
    project.addMapLayer(settings["INPUT"])
    processing.runAndLoadResults(
        "pepita:krigetimes", {**settings, "PREDICTION": "TEMPORARY_OUTPUT"}
    )
    return project.mapLayersByName("z: prediction")[0]


def test_one_colour_scale_serves_every_band(project, stations):
    layer = load(project, stations[0])
    every, renderer = [read_band(layer.source(), band) for band in range(1, 7)], layer.renderer()
    ends = renderer.classificationMin(), renderer.classificationMax()
    assert list(ends) == rounded_outwards(every)
    renderer.setBand(3)
    assert heading_of(layer) == "Map of z, 2005-03-03"


@pytest.mark.skipif(Qgis.QGIS_VERSION_INT < 33800, reason="bands have periods from 3.38 on")
def test_times_play_in_the_temporal_controller(project, stations):
    layer = load(project, stations[0])

    def picture(day=None):
        settings = QgsMapSettings()
        settings.setLayers([layer])
        settings.setExtent(layer.extent())
        settings.setOutputSize(QSize(40, 40))
        if day:
            start = QDateTime(QDate(2005, 3, day), QTime(0, 0), Qt.TimeSpec.UTC)
            settings.setIsTemporal(True)
            settings.setTemporalRange(QgsDateTimeRange(start, start.addDays(1), True, False))
        job = QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        return job.renderedImage()

    first, fourth = picture(), picture(4)
    assert picture(1) == first != fourth
    layer.renderer().setInputBand(4)
    assert picture() == fourth


@pytest.mark.reference
def test_real_profiles_by_whole_sites(run, tmp_path):
    """One fold of the Cook farm's, whose horizons differ in every profile."""
    table = np.genfromtxt(
        reference.path("../beyond/cookfarm_profiles.csv"), delimiter=",", names=True
    )
    out = (table["fold"] == 1) & np.isfinite(table["density"])
    layer = make_layer(
        reference.xy_of(table),
        "EPSG:26911",
        z=np.where(out, np.nan, table["density"]),
        top=table["top_cm"],
        bottom=table["bottom_cm"],
    )
    fields = {"FIELD": "z", "DEPTH_FIELD": "top", "BOTTOM_FIELD": "bottom"}
    made = open_layer(run("krigedepths", INPUT=layer, **fields, CELL_SIZE=100)["OUTPUT"])
    errors, variances = (column(made, "pred") - table["density"])[out], column(made, "var")[out]
    assert errors.std() < 0.8 * table["density"][out].std()
    assert 0.9 < np.mean(errors**2 < 1.96**2 * variances) < 0.99
