"""Rasters of many bands: in netCDF, under Cancel, and on a disk that is too small."""

import shutil
import sys
from collections import namedtuple
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsRasterLayer

from pepita.algorithms.io.write.rasters import TILE, Raster
from support.every_algorithm import in_new_qgis, refusal
from support.running import Log, make_layer, read_band, run_algorithm

DATES = ["2024-01-03", "2024-01-10", "2024-01-17", "2024-02-01"]
Usage = namedtuple("Usage", "total used free")


@pytest.fixture
def series(provider, tmp_path):
    """Ten stations, at two depths on four dates, with their model."""
    random = np.random.default_rng(0)
    xy = random.uniform(0, 1000, (10, 2)).repeat(8, axis=0)
    values = 5 + np.sin(xy[:, 0] / 200) + random.normal(0, 0.3, 80)
    rows = zip(
        xy.tolist(),
        values.tolist(),
        np.repeat(DATES, 2).tolist() * 10,
        ["0-20 cm", "20-50 cm"] * 40,
    )
    lines = [f"{x + 3e5},{y + 7.4e6},{z},{date},{layer}" for (x, y), z, date, layer in rows]
    path = tmp_path / "series.csv"
    path.write_text("\n".join(["x,y,z,date,layer", *lines]))
    points = run_algorithm("importtable", FILE=path, CRS="EPSG:31983", OUTPUT=tmp_path / "s.gpkg")
    fields = {"FIELD": "z", "TIME_FIELD": "date", "DEPTH_FIELD": "layer"}
    return {"INPUT": points["OUTPUT"], **fields, "CELL_SIZE": 100, "TRANSFORM": 0, "HULL": True}


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / "São João"
    path.mkdir()
    return path


def variable(path, name):
    """The values and the unit of a variable in a netCDF file."""
    array = gdal.OpenEx(str(path), gdal.OF_MULTIDIM_RASTER).GetRootGroup().OpenMDArray(name)
    return array.Read() if name == "band_name" else (array.ReadAsArray().tolist(), array.GetUnit())


def assert_same_raster(netcdf, geotiff):
    layer, expected = QgsRasterLayer(str(netcdf)), QgsRasterLayer(str(geotiff))
    assert layer.isValid() and layer.bandCount() == expected.bandCount()
    assert layer.crs() == expected.crs()
    transforms = [gdal.Open(str(path)).GetGeoTransform() for path in (netcdf, geotiff)]
    np.testing.assert_allclose(*transforms, rtol=1e-9)
    for band in range(1, layer.bandCount() + 1):
        np.testing.assert_array_equal(read_band(netcdf, band), read_band(geotiff, band))


@pytest.mark.parametrize("grid", [{}, {"TARGET_CRS": "EPSG:4674", "CELL_SIZE": 0.001}])
def test_netcdf_opens_in_qgis_with_its_dates_and_depths(run, series, folder, grid):
    path = folder / "map.nc"
    outcome = run(
        "krigetimes", **{**series, **grid}, PREDICTION=path, MEDIAN=folder / "same.tif", MINIMUM=-99
    )
    assert_same_raster(path, folder / "same.tif")
    assert variable(path, "time") == ([0, 7, 14, 29], "days since 2024-01-03")
    assert variable(path, "bottom") == ([20, 50], "cm")
    name = QgsRasterLayer(str(path)).bandName(4)
    assert "time=7 (days since 2024-01-03)" in name and "depth=35" in name
    assert "The format of" not in outcome.log


def test_realisations_in_netcdf_keep_their_names_and_dates(run, series, folder):
    simulation = {**series, "REALIZATIONS": 2, "DEPTHS": "0-20", "TIMES": "; ".join(DATES[:2])}
    for name in ("a.nc", "a.tif"):
        run("simulate", **simulation, OUTPUT=folder / name)
    assert_same_raster(folder / "a.nc", folder / "a.tif")
    assert variable(folder / "a.nc", "time")[0] == [0, 7, 0, 7]
    assert variable(folder / "a.nc", "band_name")[2] == "Realisation 2, 0-20 cm, 2024-01-03"


def test_netcdf_is_refused_beforehand_for_a_single_row_of_cells(run, series, folder):
    parameters = {**series, "CELL_SIZE": 2000, "PREDICTION": folder / "a.nc"}
    assert "needs two rows and two columns" in refusal(run, "krigetimes", **parameters)


@pytest.mark.skipif(sys.platform == "win32", reason="limits on file size are POSIX")
def test_a_disk_that_fills_while_netcdf_is_written_is_noticed(run, series, folder):
    parameters = {**series, "CELL_SIZE": 300, "PREDICTION": folder / "a.nc"}
    earlier = Path(run("krigetimes", **parameters)["PREDICTION"]).read_bytes()
    limits = [len(earlier) - 20, len(earlier) // 2, len(earlier) // 4]
    for ok, said in in_new_qgis([("krigetimes", parameters, limit) for limit in limits]):
        assert not ok and "could not be written" in said, said
    assert [path.read_bytes() for path in folder.iterdir()] == [earlier]


@pytest.mark.parametrize(("name", "cell_size", "draft"), [("a.tif", 0.2, "tif"), ("a.nc", 5, "nc")])
def test_cancel_writes_no_more(run, series, folder, monkeypatch, name, cell_size, draft):
    sizes = []

    def measure():
        return sum(path.stat().st_size for path in folder.glob(f".pepita*/a.{draft}"))

    class CancelOnceWriting(Log):
        def isCanceled(self):
            if not sizes and measure():
                sizes.append(measure())
                self.cancel()
            return super().isCanceled()

    close = Raster.close
    monkeypatch.setattr(
        Raster, "close", lambda self: (close(self), sizes and sizes.append(measure()))
    )
    parameters = {**series, "CELL_SIZE": cell_size, "HULL": False, "PREDICTION": folder / name}
    assert not run("krigetimes", feedback=CancelOnceWriting(), **parameters)
    # At most the window that was on its way to the disk.
    assert sizes[-1] - sizes[0] < 8 * TILE**2 and not list(folder.iterdir())


def leave_free(monkeypatch, free, total=10**12):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: Usage(total, total - free, free))


@pytest.mark.parametrize(
    ("algorithm", "further"),
    [("krigetimes", {}), ("simulate", {}), ("indicator", {"THRESHOLDS": "5"})],
)
def test_a_stack_too_large_for_its_disk_is_refused_before_fitting(
    run, series, monkeypatch, algorithm, further
):
    leave_free(monkeypatch, 10**6)
    log = Log()
    message = refusal(run, algorithm, feedback=log, **{**series, "CELL_SIZE": 2}, **further)
    assert "has 0.001 GB free" in message and log.lines[-1].startswith("Grid")


def test_the_estimate_is_near_the_size_and_counts_only_cells_with_values(run, series, monkeypatch):
    strip = "POLYGON ((300000 7400000, 301000 7401000, 300900 7401000, 300000 7400100))"
    parameters = {**series, "CELL_SIZE": 2, "MASK": make_layer([strip], "EPSG:31983", "Polygon")}
    made = run("krigetimes", **parameters)
    size = sum(Path(made[name]).stat().st_size for name in ("PREDICTION", "VARIANCE"))
    leave_free(monkeypatch, size)
    assert run("krigetimes", **parameters)["PREDICTION"]
    leave_free(monkeypatch, size // 2)
    assert "GB free" in refusal(run, "krigetimes", **parameters)


def test_a_drive_that_does_not_tell_its_size_is_tried(run, series, monkeypatch):
    leave_free(monkeypatch, 0, total=0)
    assert run("krigetimes", **series)["PREDICTION"]
