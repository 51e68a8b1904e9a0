"""A run replaces only what was named or what Pepita made, never an input, and all or nothing."""

import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr
from qgis.core import (
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsRasterLayer,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)

from support.desk import run_in_background
from support.every_algorithm import make_raster, refusal
from support.reference import MEUSE
from support.running import Log, column, make_layer, open_layer, read_band

XY = np.random.default_rng(0).uniform(0, 1000, (40, 2)) + 2e5
Z = 5 + np.sin(XY[:, 0] / 200) + XY[:, 1] / 1e5
QUICK = {"FAMILY": 2, "CELL_SIZE": 100}


@pytest.fixture
def samples(provider):
    return {"INPUT": make_layer(XY, z=Z, w=100 * Z), "FIELD": "z"}


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def address(path, table):
    return f"ogr:dbname='{path}' table=\"{table}\" (geom)"


@pytest.fixture
def refused_at_once(run, tmp_path):
    """The message, after checking that no work was done and no file changed."""

    def attempt(name, **parameters):
        before, log = contents(tmp_path), Log()
        said = refusal(run, name, feedback=log, **parameters)
        assert not log.lines and contents(tmp_path) == before
        return said

    return attempt


def test_a_survey_replaces_its_own_files_until_they_are_changed(run, samples, tmp_path):
    def survey():
        made = run("survey", **samples, **QUICK, FIELDS=["z", "w"], FOLDER=tmp_path)
        return [Path(path).name for path in column(made["OUTPUT"], "map")], made.warnings

    run("krige", **samples, **QUICK, PREDICTION=tmp_path / "z.tif")
    (tmp_path / "table.xlsx").write_text("mine")
    mine = contents(tmp_path)
    maps, said = survey()
    assert maps == ["z_2.tif", "w.tif"] and "are kept: table.xlsx, z.tif." in said
    first = contents(tmp_path)
    assert survey()[0] == maps and contents(tmp_path).keys() == first.keys()
    assert ogr.Open(str(tmp_path / "table_2.xlsx")).GetLayerCount() == 6
    (tmp_path / "w.json").write_text(first["w.json"].decode().replace("exponential", "spherical"))
    with zipfile.ZipFile(tmp_path / "table_2.xlsx", "a") as book:
        book.writestr("notes", "mine")
    mine |= {name: contents(tmp_path)[name] for name in ("w.json", "w.tif", "table_2.xlsx")}
    assert survey()[0] == ["z_2.tif", "w_2.tif"] and (tmp_path / "table_3.xlsx").exists()
    assert mine.items() < contents(tmp_path).items()


def test_a_table_is_safe_under_any_spelling(refused_at_once, tmp_path):
    (table := tmp_path / "a.csv").write_text("x,y,z\n1,2,3\n4,5,6\n")
    (tmp_path / "link.csv").symlink_to(table)
    expression = QgsProperty.fromExpression(f"'{tmp_path}' || '/a.csv'")
    for output in (
        tmp_path / ".." / tmp_path.name / "a.csv",
        tmp_path / "link.csv",
        expression,
        QgsProcessingOutputLayerDefinition(expression),
        address(table, "a"),
    ):
        assert "replace an input" in refused_at_once("importtable", FILE=table, OUTPUT=output)
    assert "replace an input" in refused_at_once("importtable", FILE=expression, OUTPUT=table)
    (other := tmp_path / "soil.dat").write_text(table.read_text())
    assert "an input" in refused_at_once("importtable", FILE=other, OUTPUT=tmp_path / "soil.tab")


def test_what_lies_behind_an_input_is_an_input(refused_at_once, samples, project, tmp_path):
    raster = make_raster(tmp_path / "dem.tif", np.eye(12), 199900, 201100, 100, "EPSG:28992")
    for inner, outer in (("dem.tif", "a.vrt"), ("a.vrt", "b.vrt")):
        gdal.BuildVRT(str(tmp_path / outer), [str(tmp_path / inner)])
        given = {"COVARIATES": [str(tmp_path / outer)], "PREDICTION": raster}
        assert "replace an input" in refused_at_once("krige", **samples, **given)
    gdal.VectorTranslate(points := str(tmp_path / "p.shp"), MEUSE)
    (tmp_path / "p.vrt").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="p"><SrcDataSource>{points}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    given = {"INPUT": tmp_path / "p.vrt", "FIELD": "zinc", "OUTPUT": points}
    assert "replace an input" in refused_at_once("explore", **given)
    join, layer = QgsVectorLayerJoinInfo(), project.addMapLayer(samples["INPUT"])
    join.setJoinLayer(project.addMapLayer(QgsVectorLayer(points)))
    join.setJoinFieldName("zinc")
    join.setTargetFieldName("z")
    assert layer.addJoin(join)
    assert "replace an input" in refused_at_once("explore", **samples, OUTPUT=points)


def test_a_namesakes_files_are_shared_or_left_alone(run, refused_at_once, samples, tmp_path):
    given = {**samples, **QUICK, "PREDICTION": tmp_path / "field.asc"}
    gdal.VectorTranslate(str(tmp_path / "field.shp"), MEUSE, dstSRS="EPSG:4326")
    assert "also write 'field.prj'" in refused_at_once("krige", **given)
    (tmp_path / "field.prj").unlink()
    assert "also write 'field.prj'" in refused_at_once("krige", **given)
    gdal.VectorTranslate(str(tmp_path / "field.shp"), MEUSE)
    before = contents(tmp_path)
    run("krige", **given)
    assert before.items() < contents(tmp_path).items()
    assert QgsRasterLayer(str(given["PREDICTION"])).crs().authid() == "EPSG:28992"
    bare = {"INPUT": make_layer(XY, "", z=Z), "FIELD": "z"}
    assert "field.prj" in refused_at_once("explore", **bare, OUTPUT=tmp_path / "field.shp")
    (tmp_path / "lab.dbf").write_text("mine")
    assert "lab.dbf" in refused_at_once("explore", **samples, OUTPUT=tmp_path / "lab.shp")


def test_old_types_do_not_retype_a_new_table(run, samples, tmp_path):
    run("survey", **samples, **QUICK, FIELDS=["z"], OUTPUT=tmp_path / "t.csv")
    made = run("variogram", **samples, OUTPUT=tmp_path / "t.csv")["OUTPUT"]
    expected = column(run("variogram", **samples)["OUTPUT"], "gamma")
    np.testing.assert_allclose(column(made, "gamma").astype(float), expected)
    assert list(contents(tmp_path)) == ["t.csv"]


@pytest.mark.parametrize("extension", ["tif", "asc"])
@pytest.mark.parametrize("way", ["krige", "fit_validate_krige"])
def test_a_loaded_rasters_statistics_do_not_outlive_it(
    run, samples, project, qtbot, tmp_path, extension, way
):
    path = run("krige", **samples, **QUICK, PREDICTION=tmp_path / f"a.{extension}")["PREDICTION"]
    layers = project.addMapLayers([QgsRasterLayer(path), QgsRasterLayer(path), samples["INPUT"]])
    assert all(own.dataProvider().bandStatistics(1).maximumValue < 9 for own in layers[:2])
    given = {"INPUT": layers[2], "FIELD": "w", "PREDICTION": path, **QUICK}
    if way != "krige":
        given = {"samples": layers[2], "field": "w", "krige:Prediction": path}
    run_in_background(f"pepita:{way}", given)
    qtbot.wait(10)
    assert all(own.dataProvider().bandStatistics(1).minimumValue > 400 for own in layers[:2])
    project.removeAllMapLayers()
    dataset = gdal.Open(path)
    assert dataset.GetRasterBand(1).GetStatistics(0, 1)[0] > 400
    assert read_band(path).min() > 400


@pytest.mark.parametrize("file", ["d'água.gpkg", "a.sqlite"])
def test_two_layers_share_a_database_but_not_a_name(run, refused_at_once, samples, tmp_path, file):
    path = tmp_path / file
    marks, cloud = (address(str(path).replace("'", "\\'"), name) for name in ("marks", "cloud"))
    for field in ("z", "w"):
        made = run("variogram", **{**samples, "FIELD": field}, OUTPUT=marks, CLOUD=cloud)
        assert made["CLOUD"] == f"{path}|layername=cloud" and list(contents(tmp_path)) == [file]
        assert (column(made["OUTPUT"], "gamma").max() > 100) == (field == "w")
        assert open_layer(made["CLOUD"]).featureCount() > 300
    given = {"OUTPUT": marks, "CLOUD": f"{path}|layername=MARKS"}
    assert "to the layer 'MARKS'" in refused_at_once("variogram", **samples, **given)
    assert "erase the other" in refused_at_once("variogram", **samples, OUTPUT=path)
    given = {"OUTPUT": f"{tmp_path}/b.gpkg|layername=a", "CLOUD": tmp_path / "b.gpkg"}
    assert "its own file" in refused_at_once("variogram", **samples, **given)


@pytest.mark.parametrize("second", ["a.gpkg", "b.gpkg", "a.sqlite", "b.sqlite"])
@pytest.mark.parametrize("cause", ["rows", "reader"])
def test_no_layer_is_replaced_when_another_fails(
    run, samples, tmp_path, monkeypatch, second, cause
):
    first, second = tmp_path / f"a{Path(second).suffix}", tmp_path / second
    outputs = {"CLOUD": address(first, "cloud"), "OUTPUT": address(second, "marks")}
    made, create, log = run("variogram", **samples, **outputs), ogr.Layer.CreateFeature, Log()
    before = [column(made[name], "gamma") for name in outputs]
    with closing(sqlite3.connect(second)) as other:
        if cause == "rows":
            monkeypatch.setattr(
                ogr.Layer, "CreateFeature", lambda t, row: t.GetName() == "marks" or create(t, row)
            )
        else:
            monkeypatch.setenv("SQLITE_BUSY_TIMEOUT", "50")
            log.pushInfo = lambda _: (
                other.in_transaction or other.executescript("BEGIN; SELECT * FROM marks")
            )
        said = refusal(run, "variogram", feedback=log, **{**samples, "FIELD": "w"}, **outputs)
    assert f"{second.name}' could not be written" in said
    for name, old in zip(outputs, before):
        np.testing.assert_array_equal(column(made[name], "gamma"), old)


def test_rows_are_appended_only_by_a_run_that_ends_well(run, samples, tmp_path):
    path = run("variogram", **samples, CLOUD=tmp_path / "a.gpkg")["CLOUD"]
    count, mapping = open_layer(path).featureCount(), QgsRemappingSinkDefinition()
    mapping.setDestinationFields(open_layer(path).fields())
    mapping.addMappedField("gamma", QgsProperty.fromField("gamma"))
    appending, log = QgsProcessingOutputLayerDefinition(path), Log()
    appending.setRemappingDefinition(mapping)
    log.pushInfo = lambda _: (tmp_path / "b.csv").mkdir(exist_ok=True)
    given = {**samples, "CLOUD": appending, "OUTPUT": tmp_path / "b.csv"}
    assert "is a folder" in refusal(run, "variogram", feedback=log, **given)
    assert open_layer(path).featureCount() == count
    run("variogram", **samples, CLOUD=appending)
    assert open_layer(path).featureCount() == 2 * count


@pytest.mark.parametrize(
    ("name", "more", "output", "file", "said"),
    [
        ("survey", {"FIELDS": ["z"]}, "OUTPUT", "a.shp", "table without geometry"),
        ("variogram", {}, "OUTPUT", "a.gpx", "table without geometry"),
        ("explore", {}, "OUTPUT", "a.gpx", "cannot hold this output"),
        ("explore", {}, "OUTPUT", "a.gpkg|layername=gpkg_a", "name of a layer"),
        ("krige", {}, "VARIANCE", "a.png", "Use .tif"),
        ("krige", {}, "REPORT", "a" * 300 + ".html", "cannot be the name of a file"),
        ("simulate", {}, "OUTPUT", "a.asc", "holds one band"),
        ("simulate", {}, "QUANTILES", "a.asc", "holds one band"),
        ("simulate", {"PROBABILITIES": " "}, "QUANTILES", "a.tif", "need probabilities"),
        ("indicator", {"THRESHOLDS": "5; 6"}, "OUTPUT", "a.xyz", "holds one band"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_written_is_refused_at_once(
    refused_at_once, samples, tmp_path, name, more, output, file, said
):
    assert said in refused_at_once(name, **samples, **more, **{output: tmp_path / "new" / file})


def test_a_shapefile_with_a_locked_table_is_refused_at_once(
    run, refused_at_once, samples, tmp_path, monkeypatch
):
    given, opening = {**samples, "OUTPUT": tmp_path / "a.shp"}, Path.open
    run("explore", **given)

    def as_with_excel(path, mode="r", *more, **named):
        if path == tmp_path / "a.dbf" and mode != "rb":
            raise PermissionError(13, "The file is in use")
        return opening(path, mode, *more, **named)

    monkeypatch.setattr(Path, "open", as_with_excel)
    assert "a.dbf' could not be written" in refused_at_once("explore", **given)


def test_a_group_field_that_would_make_too_many_maps(run, refused_at_once):
    xy = np.random.default_rng(0).uniform(0, 1000, (9000, 2))
    layer = make_layer(xy + 2e5, z=xy[:, 0], plot=np.arange(9000) // 4, half=np.arange(9000) % 2)
    given = {"INPUT": layer, "FIELDS": ["z"]}
    assert "would make 2250 maps" in refused_at_once("survey", **given, GROUP="plot")
    assert "more than 1," in refused_at_once("survey", **given, GROUP="half", MOST_MAPS=1)


@pytest.mark.parametrize("output", ["a.gpkg", "a.gpkg|layername=b", "a.sqlite|layername=b"])
@pytest.mark.parametrize("name", ["explore", "krigefeatures"])
def test_fields_named_like_a_formats_own_columns_survive(run, tmp_path, name, output):
    own = {title: [title] * 40 for title in ("geom", "geometry", "geom_1")}
    layer = make_layer(XY, z=Z, fid=["same"] * 40, **own)
    given = {"INPUT": layer, "TARGETS": layer, "FIELD": "z", "FAMILY": 2}
    for _ in range(2):
        row = next(open_layer(run(name, **given, OUTPUT=tmp_path / output)["OUTPUT"]).getFeatures())
        assert [row[title] for title in own] == list(own) and "same" in row.attributes()
        assert list(row.geometry().asPoint()) in XY.tolist()


def test_what_a_shapefile_shortens_is_named(run, tmp_path):
    (table := tmp_path / "t.csv").write_text("x,y,phosphorus_mehlich\n1,2,3\n4,5,6\n")
    made = run("importtable", FILE=table, CRS="EPSG:31983", OUTPUT=tmp_path / "a.shp")
    assert "'phosphorus_mehlich' to 'phosphorus'" in made.warnings


@pytest.mark.parametrize("extension", ["ods", "xlsx"])
def test_no_text_becomes_a_formula_in_a_spreadsheet(run, tmp_path, extension):
    layer = make_layer(XY, z=Z, **{"of:=2+2": ["of:=1+1", "=1+1"] * 20})
    made = run("explore", INPUT=layer, FIELD="z", OUTPUT=tmp_path / f"a.{extension}")
    with zipfile.ZipFile(made["OUTPUT"]) as book:
        xml = b"".join(map(book.read, book.namelist()))
    assert b"of:=1+1" in xml and b"table:formula" not in xml and b"<f>" not in xml
    assert ("apostrophe: 21" in made.log) == (extension == "ods")
