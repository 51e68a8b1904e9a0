"""Writing safely, without QGIS, so that it also runs on Windows' own Python."""

import os
import sqlite3
import sys
import zipfile
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest

from pepita.algorithms.io.files.file_names import FileNames
from pepita.algorithms.io.files.paths import check_name, identity
from pepita.algorithms.io.files.seals import is_sealed, seal
from pepita.algorithms.io.files.staging import Staging
from pepita.core import PepitaError

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="make test-windows runs it")
FORBIDDEN = ["a?.tif", "a:b.tif", 'a".tif', "NUL.tif", "com1.a.tif", "a.tif.", "a /b.tif", "a|b"]


def contents(folder):
    return {str(p.relative_to(folder)): p.is_file() and p.read_bytes() for p in folder.rglob("*")}


def write(files, then=None):
    with Staging() as staging:
        for path, text in files.items():
            staging.write_text(path, text)
        if then:
            staging.at_last(then)


def fail():
    raise PepitaError("The last step failed.")


def deep(folder, length):
    """A file whose whole path has this length."""
    while length - len(str(folder)) > 60:
        folder /= "d" * 40
    return folder / ("f" * (length - len(str(folder)) - 5) + ".txt")


@pytest.mark.parametrize("length", [150, 235, 259])
def test_all_files_are_replaced_or_none_however_long_the_path(tmp_path, length):
    old, new = deep(tmp_path, length), tmp_path / "new" / "deeper" / "b.txt"
    write({old: "earlier"})
    before = contents(tmp_path)
    with pytest.raises(PepitaError, match="last step"):
        write({old: "a", new: "b"}, fail)
    assert contents(tmp_path) == before
    with Staging() as staging:
        assert len(str(staging.path_for(old))) <= min(length + 12, 240)
        staging.path_for(old, shared=True).write_text("later")
    assert old.read_text() == "later" and contents(tmp_path).keys() == before.keys()


def test_the_longest_name_can_be_replaced_and_a_longer_one_is_refused_at_once(tmp_path):
    longest = tmp_path / ("a" * min(251, 250 - len(str(tmp_path)) * (os.name == "nt")) + ".txt")
    for text in "ab":
        write({longest: text})
    with Staging() as staging, pytest.raises(PepitaError, match="cannot be the name of a file"):
        staging.check_writable(tmp_path / ("a" * 300))
    assert contents(tmp_path) == {longest.name: b"b"}


@pytest.mark.parametrize("name", FORBIDDEN)
def test_names_that_windows_forbids_are_refused_there(tmp_path, name):
    with pytest.raises(PepitaError, match="Windows forbids"):
        check_name(f"C:\\maps\\{name}", windows=True)
    check_name(f"/maps/{name}", windows=False)


@pytest.mark.parametrize(
    "path", ["C:/a/../São João/.b/conta.tif", r"\\server\share\a.tif", "a.b.c"]
)
def test_ordinary_windows_paths_pass(path):
    assert check_name(path, windows=True) is None


def test_an_input_is_known_by_any_spelling(tmp_path):
    (table := tmp_path / "a.csv").write_text("mine")
    (tmp_path / "sub").mkdir()
    os.link(table, tmp_path / "hard.csv")
    spellings = [tmp_path / "sub" / ".." / "a.csv", tmp_path / "hard.csv"]
    spellings += [tmp_path / "A.CSV"] * (tmp_path / "A.CSV").exists()
    for path in spellings:
        with Staging() as staging, pytest.raises(PepitaError, match="replace an input"):
            staging.protect([table])
            staging.write_text(path, "new")
    assert table.read_text() == "mine" and identity(table) != identity(tmp_path / "b.csv")


def test_a_file_that_a_driver_adds_replaces_nobody_elses(tmp_path):
    (tmp_path / "a.odd").write_text("mine")
    with pytest.raises(PepitaError, match=r"also write 'a\.odd'"), Staging() as staging:
        staging.write_text(tmp_path / "a.new", "")
        staging.path_for(tmp_path / "a.new", shared=True).with_suffix(".odd").write_text("theirs")
    assert contents(tmp_path) == {"a.odd": b"mine"}


def test_what_described_the_earlier_file_goes(tmp_path):
    for name in ("a.csvt", "a.prj", "b.tif.aux.xml", "b.tif.ovr"):
        (tmp_path / name).write_text("")
    write({tmp_path / "a.csv": "", tmp_path / "b.tif": ""})
    assert contents(tmp_path).keys() == {"a.csv", "a.prj", "b.tif"}


def test_a_seal_breaks_with_any_change_and_moves_with_its_folder(tmp_path):
    (folder := tmp_path / "one").mkdir()
    endings = [".tif", ".json"]
    for ending in endings:
        (folder / f"z{ending}").write_text(ending)
    seal([folder / f"z{ending}" for ending in endings])
    folder = folder.rename(tmp_path / "two")
    files = [folder / f"z{ending}" for ending in endings]
    assert FileNames(folder).claim("z", endings) == list(map(str, files))
    for file in files:
        whole = file.read_bytes()
        for changed in (b"!" + whole[1:], whole + b" ", b""):
            file.write_bytes(changed)
            assert Path(FileNames(folder).claim("z", endings)[0]).name == "z_2.tif"
        file.write_bytes(whole)
    files[1].unlink()
    assert is_sealed(files) and not is_sealed([files[0].rename(folder / "y.tif"), files[1]])


def test_a_sealed_workbook_is_still_a_plain_zip(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.xlsx", "w") as book:
        book.writestr("sheet", "1")
    seal([path])
    with zipfile.ZipFile(path) as book:
        assert book.read("sheet") == b"1" and book.comment.startswith(b"Made by Pepita")
    assert is_sealed([path])


@on_windows
@pytest.mark.parametrize("name", FORBIDDEN)
def test_windows_refuses_them_before_the_work(tmp_path, name):
    with Staging() as staging, pytest.raises(PepitaError, match="cannot be the name"):
        staging.check_writable(f"{tmp_path}/{name}")
    assert not contents(tmp_path)


@on_windows
@pytest.mark.filterwarnings("ignore:.*geotransform")
@pytest.mark.parametrize("failing", [False, True])
def test_a_raster_that_gdal_holds_open_is_written_over_or_put_back(tmp_path, failing):
    import rasterio

    def draw(path, value, side):
        with rasterio.open(path, "w", "GTiff", side, side, 1, dtype="float64") as raster:
            raster.write(np.full((1, side, side), value))

    draw(path := tmp_path / "map.tif", 1.0, 50)
    with rasterio.open(path):
        with pytest.raises(PermissionError):
            path.rename(tmp_path / "moved.tif")
        with suppress(PepitaError), Staging() as staging:
            draw(staging.path_for(path), 2.0, 5)
            staging.at_last(fail if failing else dict)
    with rasterio.open(path) as raster:
        assert raster.read(1).tolist() == ([[1] * 50] * 50 if failing else [[2] * 5] * 5)
    assert list(contents(tmp_path)) == ["map.tif"]


@on_windows
def test_a_database_that_is_open_is_never_written_over(tmp_path):
    with closing(sqlite3.connect(path := tmp_path / "a.gpkg")) as held:
        held.execute("CREATE TABLE a (b)")
        with Staging() as staging, pytest.raises(PepitaError, match="has the file open"):
            staging.check_writable(path)


@on_windows
def test_a_locked_part_is_refused_before_the_work(tmp_path):
    import _winapi

    for name in ("a.shp", "a.dbf"):
        (tmp_path / name).write_text("earlier")
    # As Excel opens it: others may read it, and no more.
    held = _winapi.CreateFile(str(tmp_path / "a.dbf"), _winapi.GENERIC_READ, 1, 0, 3, 0, 0)
    try:
        with Staging() as staging, pytest.raises(PepitaError, match=r"a\.dbf' could not be"):
            staging.check_writable(tmp_path / "a.shp")
    finally:
        _winapi.CloseHandle(held)


def test_outputs_are_not_made_in_a_private_folder(tmp_path, monkeypatch):
    """From Python 3.12.4, mode 0o700 gives a folder on Windows, and its files, to one owner."""
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: (modes.append(mode), mkdir(path)))
    write({tmp_path / "a.txt": ""})
    assert modes and set(modes) == {0o777}
