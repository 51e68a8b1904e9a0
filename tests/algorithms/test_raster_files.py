"""Output files: their formats, and what a cancel, a full disk or a wrong path leaves behind."""

import csv
import os
import shutil
import sys

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)

from pepita.algorithms.framework.base import Algorithm
from support.every_algorithm import in_new_qgis, make_raster, model_file, refusal
from support.fields import BASE
from support.reference import MEUSE, MEUSE_AREA, table, xy_of
from support.running import Log, column, make_layer, open_layer, read_band, values_at

RASTERS = ("tif", "asc", "xyz", "gpkg", "img", "sdat", "nc")
VECTORS = ("gpkg", "shp", "csv", "geojson", "xlsx")


@pytest.fixture
def kriging(tmp_path):
    model = model_file(tmp_path, BASE)
    return {"INPUT": MEUSE, "FIELD": "logzinc", "MODEL": model, "CELL_SIZE": 200}


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / "Fazenda São João"
    path.mkdir()
    return path


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def _algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"pepita:{name}")


class CancelAt(Log):
    """Presses Cancel just before the algorithm looks at it for the nth time."""

    def __init__(self, look=0):
        super().__init__()
        self.look, self.looks = look, 0

    def isCanceled(self):
        self.looks += 1
        if self.looks == self.look:
            self.cancel()
        return super().isCanceled()


@pytest.mark.reference
@pytest.mark.parametrize("extension", RASTERS)
def test_each_format_holds_gstats_values_at_their_coordinates(run, kriging, folder, extension):
    path, rows = folder / f"mapa de cálcio.{extension}", table("meuse_kriging")
    outcome = run("krige", **{**kriging, "CELL_SIZE": 40}, MASK=MEUSE_AREA, PREDICTION=path)
    assert outcome["PREDICTION"] == str(path)
    driver = gdal.Open(str(path)).GetDriver()
    assert extension in driver.GetMetadataItem("DMD_EXTENSIONS").split()
    # GDAL reads the text formats in single precision.
    tolerance = 5e-7 if extension in ("asc", "xyz", "gpkg") else 1e-8
    values = values_at(path, xy_of(rows))
    np.testing.assert_allclose(values, rows["ordinary_pred"], atol=tolerance, rtol=0)
    if extension == "xyz":
        assert "keeps no CRS" in outcome.warnings and "cannot mark empty cells" in outcome.warnings
    else:
        assert np.isfinite(read_band(path)).sum() == 3103 and not outcome.warnings
        assert "Amersfoort" in gdal.Open(str(path)).GetProjection()
    assert all(name.startswith("mapa de cálcio.") for name in contents(folder))


@pytest.mark.parametrize("name", ["map.png", "map.jpg", "map.vrt", "map.docx"])
def test_formats_that_would_lose_the_values_are_refused(run, kriging, folder, name):
    assert "Use .tif" in refusal(run, "krige", **kriging, PREDICTION=folder / name)
    assert not contents(folder)


def test_several_bands_are_refused_by_a_format_of_one(run, kriging, folder):
    message = refusal(run, "indicator", **kriging, THRESHOLDS="5; 6", OUTPUT=folder / "map.asc")
    assert "holds one band, and 2 are needed" in message


@pytest.mark.parametrize("extension", VECTORS)
def test_each_vector_format_holds_the_rows(run, kriging, folder, extension):
    path = folder / f"predição.{extension}"
    expected = column(run("validate", **kriging)["OUTPUT"], "pred")
    for _ in range(2):
        assert run("validate", **kriging, OUTPUT=path)["OUTPUT"] == str(path)
    np.testing.assert_allclose(column(path, "pred").astype(float), expected, rtol=1e-12)
    if extension in ("gpkg", "shp", "geojson"):
        assert open_layer(path).crs().authid() == "EPSG:28992"
    assert all(name.startswith("predição.") for name in contents(folder))


def test_a_vector_file_is_loaded_from_its_final_path(provider, kriging, folder):
    context = QgsProcessingContext()
    output = QgsProcessingOutputLayerDefinition(str(folder / "errors"), QgsProject.instance())
    output.destinationName = "Erros"
    results, ok = _algorithm("validate").run({**kriging, "OUTPUT": output}, context, Log())
    pending = context.layersToLoadOnCompletion()
    assert ok and list(pending) == [results["OUTPUT"]] == [str(folder / "errors.gpkg")]
    assert pending[results["OUTPUT"]].name == "Erros"
    assert open_layer(results["OUTPUT"]).featureCount() == 155


def test_a_csv_turns_no_text_into_a_formula(run, kriging, folder):
    texts = ["=1+1", "@soma", "-0,5", "talhão 3"]
    targets = make_layer([(180000, 331000)] * 4, **{"=nome": texts})
    outcome = run("krigefeatures", **kriging, TARGETS=targets, OUTPUT=folder / "out.csv")
    with open(outcome["OUTPUT"], encoding="utf-8-sig", newline="") as file:
        assert [row[0] for row in csv.reader(file)] == ["'=nome", "'=1+1", "'@soma", *texts[2:]]
    assert "leading apostrophe: 3" in outcome.log


def test_a_replaced_raster_keeps_no_statistics_or_crs_of_the_old_one(run, kriging, folder):
    path = folder / "map.asc"
    run("krige", **kriging, PREDICTION=path)
    assert "STATISTICS_MAXIMUM" in gdal.Info(str(path), stats=True)
    bare = make_layer([(0, 0), (900, 0), (0, 900)], "", logzinc=[1.0, 2.0, 3.0])
    run("krige", **{**kriging, "INPUT": bare}, PREDICTION=path)
    dataset = gdal.Open(str(path))
    assert not dataset.GetProjection() and dataset.GetRasterBand(1).GetMaximum() is None


@pytest.mark.parametrize(
    ("name", "outputs"),
    [
        ("krige", {"PREDICTION": "a.tif", "VARIANCE": "b.asc", "OUTPUT_MODEL": "c.json"}),
        ("simulate", {"OUTPUT": "a.tif", "AVERAGE": "b.tif"}),
        ("variogram", {"OUTPUT": "a.csv", "CLOUD": "b.gpkg"}),
        ("validate", {"OUTPUT": "a.shp"}),
    ],
)
def test_a_cancel_at_any_moment_leaves_the_earlier_files(provider, kriging, folder, name, outputs):
    parameters = {**kriging, "CELL_SIZE": 500, "REALIZATIONS": 2}
    for key, file in outputs.items():
        parameters[key] = str(folder / file)
        if not file.endswith(".json"):
            parameters[key] = QgsProcessingOutputLayerDefinition(
                parameters[key], QgsProject.instance()
            )
    whole = CancelAt()
    assert _algorithm(name).run(parameters, QgsProcessingContext(), whole)[1]
    assert whole.progress() == 100
    before = contents(folder)
    for look in np.unique(np.linspace(1, whole.looks, 12).astype(int)).tolist():
        context, log = QgsProcessingContext(), CancelAt(look)
        results, _ = _algorithm(name).run({**parameters, "FIELD": "logcopper"}, context, log)
        assert not results and not context.layersToLoadOnCompletion()
        assert contents(folder) == before
        assert log.looks <= look + 2


@pytest.mark.skipif(sys.platform == "win32", reason="limits on file size are POSIX")
def test_a_full_disk_leaves_the_earlier_files(kriging, folder):
    runs = [("krige", "PREDICTION", f"raster.{extension}") for extension in RASTERS]
    runs += [("validate", "OUTPUT", f"points.{extension}") for extension in VECTORS]
    runs += [("variogrammap", "REPORT", "report.html")]
    for _, _, file in runs:
        (folder / file).write_text("earlier")
    before = contents(folder)
    answers = in_new_qgis(
        [
            (name, {**kriging, "CELL_SIZE": 100, output: folder / file}, 5000)
            for name, output, file in runs
        ]
    )
    for (_, _, file), (ok, said) in zip(runs, answers):
        assert not ok and "could not be written" in said and "disk has room" in said, (file, said)
    assert contents(folder) == before


@pytest.mark.skipif(sys.platform == "win32", reason="limits on file size are POSIX")
def test_a_disk_that_fills_at_the_last_bytes_is_noticed(run, kriging, folder):
    runs = []
    for name, output, extensions in (
        ("krige", "PREDICTION", ("tif", "asc", "xyz", "sdat")),
        ("validate", "OUTPUT", ("csv", "geojson", "shp")),
    ):
        for extension in extensions:
            parameters = {**kriging, "CELL_SIZE": 40, output: folder / f"{name}.{extension}"}
            old = contents(folder)
            run(name, **parameters)
            size = max(len(data) for file, data in contents(folder).items() if file not in old)
            runs.append((name, parameters, size - 20))
    before = contents(folder)
    for (_, parameters, _), (ok, said) in zip(runs, in_new_qgis(runs)):
        assert not ok and "could not be written" in said, ([*parameters.values()][-1], said)
    assert contents(folder) == before


OUTPUTS = [
    ("krige", "VARIANCE", "a.tif"),
    ("krige", "REPORT", "a.html"),
    ("krige", "OUTPUT_MODEL", "a.json"),
    ("validate", "OUTPUT", "a.gpkg"),
]


@pytest.mark.parametrize(("name", "output", "file"), OUTPUTS)
def test_an_unwritable_folder_is_refused_before_any_work(run, kriging, folder, name, output, file):
    # Permissions do not stop root, but a file in the folder's place does.
    (folder / "blocked").write_text("")
    if getattr(os, "geteuid", int)():
        (folder / "blocked").unlink()
        (folder / "blocked").mkdir(0o555)
    log = Log()
    message = refusal(run, name, feedback=log, **kriging, **{output: folder / "blocked" / file})
    assert "Check that the folder is writable" in message
    assert not log.lines and list(contents(folder)) == ["blocked"]


@pytest.mark.parametrize("name", ["MODELO.JSON", "modelo.json.txt"])
def test_a_model_file_may_have_any_name(run, kriging, folder, name):
    outcome = run("krige", **{**kriging, "MODEL": shutil.copy(kriging["MODEL"], folder / name)})
    assert "partial sill 0.59, range 897" in outcome.log


def test_paths_that_cannot_work_are_refused(run, kriging, folder):
    same = {"PREDICTION": folder / "a.tif", "VARIANCE": folder / ".." / folder.name / "a.tif"}
    assert "Give each its own file" in refusal(run, "krige", **kriging, **same)
    assert "Give a file name" in refusal(run, "krige", **kriging, PREDICTION=folder)
    assert "Give a file name" in refusal(run, "krige", **kriging, PREDICTION="/vsimem/a.tif")
    assert not contents(folder)


def test_no_output_replaces_an_input(run, kriging, folder):
    shape, package, model = folder / "solo.shp", folder / "solo.gpkg", folder / "model.json"
    gdal.VectorTranslate(str(shape), MEUSE)
    gdal.VectorTranslate(str(package), MEUSE, layerName="pontos")
    shutil.copy(kriging["MODEL"], model)
    raster = make_raster(folder / "dem.tif", np.eye(9), 178000, 334000, 500, "EPSG:28992")
    before = contents(folder)
    for name, parameters in [
        ("krige", {"TEMPLATE": raster, "PREDICTION": raster}),
        ("krige", {"COVARIATES": [raster], "VARIANCE": raster}),
        ("krige", {"MODEL": model, "OUTPUT_MODEL": model}),
        ("krige", {"INPUT": f"{package}|layername=pontos", "PREDICTION": package}),
        ("krige", {"INPUT": shape, "PREDICTION": folder / "solo.asc"}),
        ("explore", {"INPUT": QgsProcessingFeatureSourceDefinition(str(shape)), "OUTPUT": shape}),
        ("variogram", {"INPUT": shape, "REPORT": folder / "solo.dbf"}),
        ("krigefeatures", {"TARGETS": package, "OUTPUT": folder / "solo"}),
        (
            "explore",
            {"INPUT": package, "OUTPUT": f"ogr:dbname='{package}' table=\"pontos\" (geom)"},
        ),
    ]:
        assert "would replace an input" in refusal(run, name, **{**kriging, **parameters})
    assert {file: contents(folder)[file] for file in before} == before


def test_a_geopackage_takes_a_new_table_but_is_never_emptied(run, kriging, folder):
    package = folder / "fazenda.gpkg"
    gdal.VectorTranslate(str(package), MEUSE, layerName="pontos")
    run("validate", **kriging, OUTPUT=f"ogr:dbname='{package}' table=\"erros\" (geom)")
    assert "erase the other layers" in refusal(run, "validate", **kriging, OUTPUT=package)
    assert "erase the other layers" in refusal(run, "krige", **kriging, PREDICTION=package)
    for name in ("pontos", "erros"):
        assert open_layer(f"{package}|layername={name}").featureCount() == 155


def test_a_bug_is_one_sentence_and_leaves_no_file(qgis_app, folder):
    class Faulty(Algorithm):
        key, section, title, paragraphs = "faulty", "maps", "Faulty", ()

        def declare(self):
            return ()

        def execute(self, job):
            job.staging.write_text(folder / "half.txt", "half")
            raise KeyError("sill")

    with pytest.raises(QgsProcessingException, match=r"^Pepita met an error .*KeyError: 'sill'"):
        Faulty().processAlgorithm({}, QgsProcessingContext(), Log())
    assert not contents(folder)
