"""Running again onto earlier outputs: all are replaced or none, and nothing stale is left."""

import os
import stat
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr
from qgis.core import QgsProcessingException, QgsRasterLayer

from pepita.algorithms.io.files.read_back import check_rows
from pepita.core import PepitaError
from support.running import Log, column, make_layer, open_layer, read_band


@pytest.fixture
def kriging(provider, tmp_path):
    xy = np.random.default_rng(0).uniform(0, 1000, (30, 2))
    layer = make_layer(xy + 2e5, z=np.sin(xy[:, 0] / 200), w=100 + xy[:, 1])
    outputs = {"PREDICTION": tmp_path / "map.tif", "VARIANCE": tmp_path / "variance.tif"}
    return {"INPUT": layer, "FIELD": "z", "FAMILY": 2, "CELL_SIZE": 25, **outputs}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def held(monkeypatch, tmp_path):
    """A stand-in for Windows: files in this set can be written, but not renamed or removed."""
    names = set()

    def guarded(function):
        def call(*paths, **more):
            if {Path(os.fsdecode(path)) for path in paths} & {tmp_path / name for name in names}:
                raise PermissionError(13, "The file is in use")
            return function(*paths, **more)

        return call

    for name in ("replace", "rename", "unlink", "remove"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    return names


@pytest.mark.parametrize("erdas", ["YES", "NO"])
def test_old_pyramids_go_and_another_rasters_stay(run, kriging, tmp_path, erdas):
    run("krige", **kriging)
    gdal.Translate(str(tmp_path / "variance.img"), str(tmp_path / "variance.tif"))
    gdal.SetConfigOption("USE_RRD", erdas)
    gdal.Open(str(tmp_path / "map.tif")).BuildOverviews("NEAREST", [2])
    gdal.SetConfigOption("USE_RRD", None)
    (tmp_path / "variance.aux").write_bytes(b"EHFA variance.img\0")
    assert {"map.aux", "map.tif.ovr"} & set(contents(tmp_path))
    run("krige", **{**kriging, "FIELD": "w"})
    assert not {"map.aux", "map.tif.ovr"} & set(contents(tmp_path))
    assert (tmp_path / "variance.aux").exists()


def test_a_link_stays_a_link_and_a_file_keeps_its_permissions(run, kriging, tmp_path):
    real = tmp_path / "elsewhere" / "real.tif"
    run("krige", **{**kriging, "PREDICTION": real})
    real.chmod(0o664)
    kriging["PREDICTION"].symlink_to(real)
    run("krige", **{**kriging, "FIELD": "w"})
    assert kriging["PREDICTION"].is_symlink() and read_band(real).min() > 50
    assert stat.S_IMODE(real.stat().st_mode) == 0o664


def test_outputs_are_made_in_a_folder_as_open_as_any_other(run, kriging, tmp_path):
    """On Windows, a file keeps the access of the folder that it was made in."""
    log, modes = Log(), set()
    log.progressChanged.connect(
        lambda _: modes.update(p.stat().st_mode for p in tmp_path.glob(".pepita*"))
    )
    run("krige", log, **kriging)
    (tmp_path / "plain").mkdir()
    assert modes == {(tmp_path / "plain").stat().st_mode}


def test_a_raster_that_qgis_holds_open_is_written_over(run, kriging, tmp_path, held, project):
    run("krige", **kriging)
    gdal.Open(str(tmp_path / "map.tif")).BuildOverviews("NEAREST", [2])
    layer = project.addMapLayer(QgsRasterLayer(str(tmp_path / "map.tif")))
    held.update({"map.tif", "map.tif.ovr"})
    run("krige", **{**kriging, "FIELD": "w", "CELL_SIZE": 100})
    assert read_band(tmp_path / "map.tif").min() > 50 and layer.width() == 10
    assert not (tmp_path / "map.tif.ovr").stat().st_size


def test_a_geopackage_that_is_held_open_is_refused_before_the_work(run, kriging, tmp_path, held):
    given, log = {"INPUT": kriging["INPUT"], "FIELD": "z", "OUTPUT": tmp_path / "v.gpkg"}, Log()
    run("variogram", **given)
    held.add("v.gpkg")
    with pytest.raises(QgsProcessingException, match="no other program has the file open"):
        run("variogram", log, **given)
    assert not any("Samples of" in line for line in log.lines)


@pytest.mark.parametrize("holding", [set(), {"map.tif"}])
def test_when_the_second_output_fails_the_first_is_put_back(
    run, kriging, tmp_path, monkeypatch, held, holding
):
    run("krige", **kriging)
    before, replace = contents(tmp_path), os.replace
    held.update(holding)

    def failing(source, target):
        if Path(source).name == "variance.tif" and ".pepita" in str(source):
            raise OSError(5, "Input/output error")
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing)
    with pytest.raises(QgsProcessingException, match=r"variance\.tif"):
        run("krige", **{**kriging, "FIELD": "w", "STDERR": tmp_path / "new.tif"})
    assert contents(tmp_path) == before


def test_a_named_layer_is_replaced_with_the_other_outputs_or_not_at_all(
    run, kriging, tmp_path, monkeypatch
):
    book, report = tmp_path / "book.gpkg", tmp_path / "report.html"

    def explore(field, table):
        address = f"ogr:dbname='{book}' table=\"{table}\" (geom)"
        return run("explore", INPUT=kriging["INPUT"], FIELD=field, OUTPUT=address, REPORT=report)

    first, other = explore("z", "one")["OUTPUT"], explore("z", "two")["OUTPUT"]
    assert column(explore("w", "one")["OUTPUT"], "value").min() > 50 > column(other, "value").max()
    page = report.read_bytes()
    with monkeypatch.context() as patched, pytest.raises(QgsProcessingException, match="report"):
        patched.setattr(os, "replace", lambda *_: (_ for _ in ()).throw(OSError(5, "I/O error")))
        explore("z", "one")
    with (
        monkeypatch.context() as patched,
        pytest.raises(QgsProcessingException, match=r"book\.gpkg"),
    ):
        patched.setattr(ogr.Layer, "CreateFeature", lambda *_: ogr.OGRERR_FAILURE)
        explore("z", "one")
    assert column(first, "value").min() > 50 and report.read_bytes() == page
    assert set(contents(tmp_path)) - {"book.gpkg-wal", "book.gpkg-shm"} == {book.name, report.name}


@pytest.mark.parametrize("part", ["dbf", "shp"])
def test_a_shapefile_that_was_cut_short_is_noticed(run, kriging, tmp_path, part):
    path = tmp_path / "out.shp"
    run("explore", INPUT=kriging["INPUT"], FIELD="z", OUTPUT=path)
    check_rows(path, "out.shp", 30)
    os.truncate(path.with_suffix(f".{part}"), path.with_suffix(f".{part}").stat().st_size - 20)
    with pytest.raises(PepitaError, match="rows kept"):
        check_rows(path, "out.shp", 30)


@pytest.mark.parametrize("exceptions", [False, True])
def test_a_cancel_while_converting_leaves_no_file_open(
    run, kriging, tmp_path, monkeypatch, exceptions
):
    log, copy, opened = Log(), gdal.Driver.CreateCopy, []

    def cancelling(*given, **more):
        log.cancel()
        made = copy(*given, **more)
        if exceptions:
            raise RuntimeError("User terminated")
        return made

    def removing(folder, **_):
        opened.extend(os.path.realpath(link) for link in Path("/proc/self/fd").iterdir())

    monkeypatch.setattr(gdal.Driver, "CreateCopy", cancelling)
    monkeypatch.setattr("shutil.rmtree", removing)
    assert not run("krige", log, **{**kriging, "PREDICTION": tmp_path / "map.asc"})
    assert opened and not [path for path in opened if str(tmp_path) in path]


def test_a_shapefile_in_a_linked_folder_keeps_its_other_files(run, kriging, tmp_path):
    (tmp_path / "real").mkdir()
    (tmp_path / "link").symlink_to(tmp_path / "real")
    for field in ("z", "w"):
        made = run("explore", INPUT=kriging["INPUT"], FIELD=field, OUTPUT=tmp_path / "link/a.shp")
    assert column(made["OUTPUT"], "value").min() > 50


@pytest.mark.parametrize("extension", ["gpkg", "shp"])
def test_a_loaded_table_shows_the_new_rows(run, kriging, tmp_path, project, extension):
    given = {"INPUT": kriging["INPUT"], "OUTPUT": tmp_path / f"a.{extension}"}
    layer = project.addMapLayer(open_layer(run("explore", **given, FIELD="z")["OUTPUT"]))
    assert column(layer, "value").max() < 50
    run("validate", **given, FIELD="w", FAMILY=2)
    assert column(layer, "observed").min() > 50
