"""A whole survey: its maps, its table, its report, and how they load."""

import base64
import csv
import io
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from osgeo import gdal, ogr
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingException, QgsVectorLayer
from qgis.PyQt.QtCore import QDate

from pepita.algorithms import sample_path
from pepita.algorithms.io.files.file_names import FileNames
from pepita.core import Model, Structure, read_model, write_model
from support.every_algorithm import make_raster, refusal
from support.running import Log, column, make_layer, open_layer, read_band

RNG = np.random.default_rng(2)
XY = RNG.uniform(0, 1000, (80, 2)) + 2e5
Z = 5 + np.sin(XY[:, 0] / 150) + np.cos(XY[:, 1] / 200) + RNG.normal(0, 0.1, 80)
QUICK = {"CELL_SIZE": 100, "FAMILY": 1, "OUTPUT": "memory:"}


def table_of(made):
    layer = open_layer(made["OUTPUT"])
    return [dict(zip(layer.fields().names(), f.attributes())) for f in layer.getFeatures()]


def words_of(report):
    return re.sub("<[^>]*>", " ", Path(report).read_text("utf-8")).replace("&#x27;", "'")


def test_each_field_gets_the_model_map_and_scores_that_it_gets_alone(run, tmp_path):
    given = {"INPUT": sample_path(), "CELL_SIZE": 200, "OUTLINE": True}
    made = run("survey", **given, FIELDS=["zinc", "om"], OUTPUT="memory:", FOLDER=tmp_path)
    rows = table_of(made)
    assert [(row["variable"], row["n"]) for row in rows] == [("zinc", 155), ("om", 153)]
    assert len({gdal.Open(row["map"]).GetGeoTransform() for row in rows}) == 1
    for row in rows:
        field, path = row["variable"], tmp_path / "alone.json"
        alone = run("krige", **given, FIELD=field, TEMPLATE=row["map"], OUTPUT_MODEL=path)
        np.testing.assert_array_equal(read_band(row["map"]), read_band(alone["PREDICTION"]))
        np.testing.assert_array_equal(
            read_band(tmp_path / f"{field}_var.tif"), read_band(alone["VARIANCE"])
        )
        assert read_model(tmp_path / f"{field}.json") == read_model(path)
        checked = run("validate", INPUT=sample_path(), FIELD=field, MODEL=path)
        assert (row["rmse"], row["coverage"]) == pytest.approx(
            (checked["RMSE"], checked["COVERAGE"])
        )
        tested = run("dependence", INPUT=sample_path(), FIELD=field, MODEL=path)
        assert (row["rd"], row["ide3"]) == pytest.approx((tested["RD"], tested["IDE3"]))
    # R's summary, sd and shapiro.test of meuse$zinc.
    zinc = [rows[0][name] for name in ("mean", "median", "sd", "shapiro_w")]
    assert zinc == pytest.approx([469.7161, 326, 367.0738, 0.828119], rel=1e-5)
    assert "2 of 155" in rows[1]["warnings"] and "om: 2 of 155" in made.warnings


def test_groups_in_degrees_are_mapped_as_if_filtered(run):
    degrees, farm = (XY - 2e5) / 1e5 + (-47, -22), np.where(XY[:, 0] < 200500, "west", "east")
    layer = make_layer(degrees, "EPSG:4674", z=Z, farm=farm)
    rows = table_of(
        run(
            "survey",
            INPUT=layer,
            FIELDS=["z"],
            GROUP="farm",
            OUTLINE=True,
            **{**QUICK, "CELL_SIZE": 5e-4},
        )
    )
    assert [row["group"] for row in rows] == ["east", "west"]
    for row in rows:
        own = make_layer(degrees[farm == row["group"]], "EPSG:4674", z=Z[farm == row["group"]])
        alone = run("krige", INPUT=own, FIELD="z", FAMILY=1, OUTLINE=True, TEMPLATE=row["map"])
        np.testing.assert_allclose(read_band(row["map"]), read_band(alone["PREDICTION"]), 1e-9)


def test_dates_are_groups(run):
    layer = QgsVectorLayer("Point?crs=EPSG:28992&field=z:double&field=day:date", "rain", "memory")
    for index, (place, value) in enumerate(zip(XY.tolist(), Z.tolist())):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt("POINT ({} {})".format(*place)))
        feature.setAttributes([value, QDate(2025, 12 - index % 2 * 10, 1) if index else None])
        layer.dataProvider().addFeatures([feature])
    made = run("survey", INPUT=layer, FIELDS=["z"], GROUP="day", **QUICK)
    rows = table_of(made)
    assert [row["group"] for row in rows] == ["2025-02-01", "2025-12-01", ""]
    assert "one place" in rows[2]["status"] and "no group" in made.warnings


def test_a_variable_that_cannot_be_done_has_a_row_and_no_files(run, tmp_path):
    far = np.where(XY[:, 0] < 200300, Z, np.nan)
    layer = make_layer(XY, flat=np.ones(80), name_=["a"] * 80, far=far, z=Z)
    box = "POLYGON ((200700 200000, 201000 200000, 201000 201000, 200700 201000, 200700 200000))"
    (tmp_path / "far.tif").write_text("earlier")
    given = {"MASK": make_layer([box], kind="Polygon"), "RADIUS": 200, "FOLDER": tmp_path}
    made = run(
        "survey",
        INPUT=layer,
        FIELDS=layer.fields().names(),
        **given,
        **QUICK,
        REPORT=tmp_path / "r.html",
    )
    flat, text, far, fine = table_of(made)
    assert "no variation" in flat["status"] and flat["mean"] == 1 and not flat["map"]
    assert "holds no numbers" in text["status"] and "in reach" in far["status"]
    assert fine["status"] == "ok" and "Not mapped: flat, name_, far." in made.warnings
    assert (tmp_path / "far.tif").read_text() == "earlier"
    names = {"far.tif", "r.html", "table.xlsx", "z.tif", "z_var.tif", "z.json"}
    assert {file.name for file in tmp_path.iterdir()} == names
    assert "flat: Every sample has the value 1" in words_of(made["REPORT"])
    nothing = run("survey", INPUT=layer, FIELDS=["name_"], **QUICK, REPORT=tmp_path / "r.html")
    assert len(table_of(nothing)) == 1 and "0 of 1" in nothing.log


def test_unsafe_and_colliding_names_get_files_of_their_own(run, tmp_path):
    names = [
        "../K (mg/dm³)",
        "K (mg:dm3)",
        "Matéria",
        "materia",
        "CON",
        "z",
        "z_var",
        "a;b",
        "elev",
    ]
    layer = make_layer(XY, **{name: Z + index for index, name in enumerate(names)})
    slope = np.add.outer(np.arange(12.0), np.arange(12.0) ** 2)
    covariate = make_raster(tmp_path / "elev.tif", slope, 199900, 201100, 100, "EPSG:28992")
    rows = table_of(
        run("survey", INPUT=layer, FIELDS=names, FOLDER=tmp_path, COVARIATES=[covariate], **QUICK)
    )
    stems = "K_mg_dm3 K_mg_dm3_2 Materia materia_2 CON_ z z_var_2 a_b elev_2"
    assert [Path(row["map"]) for row in rows] == [
        tmp_path / f"{stem}.tif" for stem in stems.split()
    ]
    means = [np.nanmean(read_band(row["map"])) for row in rows]
    np.testing.assert_allclose(np.diff(means), 1, atol=1e-3)
    np.testing.assert_array_equal(read_band(covariate), slope)


@given(st.lists(st.text(max_size=80), max_size=6))
def test_any_texts_give_distinct_files_inside_the_folder(texts):
    names = FileNames("/results")
    paths = [Path(path) for text in texts * 2 for path in names.claim(text, [".tif", "_var.tif"])]
    assert len({str(path).casefold() for path in paths}) == len(paths)
    assert all(p.parent == Path("/results") and not set(p.name) & set('<>:"|?*\\ ') for p in paths)


def test_cancel_writes_nothing_and_progress_only_rises(run, tmp_path):
    log, seen = Log(), []
    log.progressChanged.connect(
        lambda percent: (seen.append(percent), percent > 60 and log.cancel())
    )
    given = {"INPUT": make_layer(XY, a=Z, b=Z**2), "FIELDS": ["a", "b"], "FOLDER": tmp_path}
    assert not run("survey", log, **given, **QUICK)
    assert seen == sorted(seen) and len(seen) > 5 and not list(tmp_path.iterdir())


def test_bad_requests_are_refused_before_any_work(run, tmp_path):
    given = {"INPUT": make_layer(XY, z=Z), "FIELDS": ["z"], "FOLDER": tmp_path / "new"}
    (tmp_path / "file").write_text("")
    assert "is a file" in refusal(run, "survey", **{**given, "FOLDER": tmp_path / "file"})
    assert "different values" in refusal(run, "survey", **given, GROUP="z")
    assert "lambda" in refusal(run, "survey", **given, LAMBDA=0.3)
    with pytest.raises(QgsProcessingException):
        run("survey", **{**given, "FIELDS": ["z", "missing"]})
    assert not list(tmp_path.glob("new/*"))


@pytest.mark.parametrize(
    ("language", "separator", "mean"), [("en", ",", "4.5"), ("pt", ";", "4,5")]
)
def test_the_table_opens_in_the_users_spreadsheet(
    run, request, tmp_path, language, separator, mean
):
    if language == "pt":
        request.getfixturevalue("portuguese")
    layer = make_layer(XY, **{"=1+é": Z - Z.mean() + 4.5}, depth=["0-20"] * 80)
    given = {**QUICK, "OUTPUT": tmp_path / "t.csv", "FOLDER": tmp_path}
    made = run("survey", INPUT=layer, FIELDS=["=1+é"], GROUP="depth", **given)
    content = (tmp_path / "t.csv").read_bytes()
    [row] = csv.DictReader(io.StringIO(content.decode("utf-8-sig")), delimiter=separator)
    assert content.startswith(b"\xef\xbb\xbf") and (row["variable"], row["mean"]) == ("'=1+é", mean)
    assert column(made["OUTPUT"], "mean") == pytest.approx([4.5])
    [path] = tmp_path.glob("*.xlsx")
    book = ogr.Open(str(path))
    cells = book.GetLayer(0).GetNextFeature().items()
    assert list(cells.values())[:4] == ["=1+é", "0-20", 80, 4.5]
    assert list(cells)[3] == {"en": "Mean", "pt": "Média"}[language]
    assert b"<f>" not in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")


def test_the_methods_say_what_was_done_and_cite_only_that(run, tmp_path):
    by_eye = Model(0.1, (Structure("gaussian", 1, 500),), field="hand")
    write_model(by_eye, tmp_path / "hand.json")
    layer, report = make_layer(XY, hand=Z, **{"<b>$k$": np.exp(2 * Z)}), tmp_path / "r.html"
    given = {"INPUT": layer, "FIELDS": layer.fields().names(), "CELL_SIZE": 100, "REPORT": report}
    made = run(
        "survey",
        **given,
        MODELS=[str(tmp_path / "hand.json")],
        NEIGHBOURS=12,
        SUPPORT=2,
        OUTPUT="memory:",
    )
    text, page = words_of(report), report.read_text("utf-8")
    assert table_of(made)[0]["range"] == 500 and "<b>" not in page
    for said in (
        "For hand, the model was set by hand",
        "the logarithm, for &lt;b&gt;$k$",
        "12 nearest",
        "block kriging",
        "Box, G. E. P.",
        "Diggle, P. J.",
    ):
        assert said in text
    assert "Vecchia" not in text and "Patterson" not in text
    files = {
        name: base64.b64decode(data)
        for name, data in re.findall(r'download="([^"]*)" href="data:.*?,(.*?)"', page)
    }
    assert {"table.xlsx", "figure-1.svg", "figure-2.svg"} <= set(files)
    assert b"<svg" in files["figure-2.svg"]
    run("survey", **given, FAMILY=2, TREND=1, TRANSFORM=0)
    text = words_of(report)
    assert (
        "universal kriging, with a linear trend" in text and "No variable was transformed" in text
    )
    assert "Patterson, H. D." in text and "Box, G." not in text and "Diggle" not in text


def test_maps_load_in_a_group_under_the_samples_with_shared_colours(project, tmp_path):
    from qgis import processing

    depth = np.resize(["0-20", "20-40"], 80)
    layer = project.addMapLayer(make_layer(XY, a=Z + 10 * (depth == "0-20"), b=Z, depth=depth))
    given = {"INPUT": layer, "FIELDS": ["a", "b"], "GROUP": "depth", **QUICK}
    for folder in ("one", "one", "two"):
        processing.runAndLoadResults("pepita:survey", {**given, "FOLDER": str(tmp_path / folder)})
    root = project.layerTreeRoot()
    assert [node.name() for node in root.children()][-3:] == [
        "samples",
        "Survey of samples (2)",
        "Survey of samples",
    ]
    for group in root.findGroups():
        assert [n.name() for n in group.children()] == [
            "a, 0-20",
            "a, 20-40",
            "b, 0-20",
            "b, 20-40",
        ]
        assert [n.itemVisibilityChecked() for n in group.children()] == [True, False, False, False]
        ends = [
            (r.classificationMin(), r.classificationMax())
            for r in (n.layer().renderer() for n in group.children())
        ]
        assert ends[0] == ends[1] != ends[2] == ends[3] and ends[0][1] - ends[0][0] > 10


def test_the_methods_of_a_handful_say_what_was_assumed_and_not_what_was_left_undone(run, tmp_path):
    xy = np.random.default_rng(0).uniform(0, 500, (9, 2)) + np.array([5e5, 75e5])
    layer = make_layer(xy, "EPSG:31983", z=np.exp(np.arange(9) / 3))
    outputs = {"FOLDER": str(tmp_path / "s"), "REPORT": str(tmp_path / "s.html")}
    run("survey", INPUT=layer, FIELDS=["z"], TREND=1, CELL_SIZE=50, OUTPUT="memory:", **outputs)
    page = (tmp_path / "s.html").read_text("utf-8")
    assert "The model was assumed" in page and "those of the residuals" in page
    assert "was taken only where" not in page and "maps average" not in page


@pytest.mark.parametrize("field", ["zinc", "cadmium"])
def test_a_survey_and_the_test_of_dependence_come_to_one_model(run, tmp_path, field):
    given = {"INPUT": sample_path(), "TRANSFORM": 3}
    made = run(
        "survey", **given, FIELDS=[field], CELL_SIZE=300, FOLDER=str(tmp_path), OUTPUT="memory:"
    )
    alone = run("dependence", **given, FIELD=field, REPLICATES=9)
    assert column(made["OUTPUT"], "ide3")[0] == pytest.approx(alone["IDE3"], rel=1e-9)
