"""Writes the large layers that `default_run.py` reads, each as a GeoPackage."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from common import headless

SIDE = 10_000
CORNER = np.array([500_000, 7_500_000])


def write_layer(folder: Path, name: str) -> None:
    """Writes the layer of this name, and any that belongs with it. A number is one of samples."""
    headless.start_qgis()
    from promises import run

    path = folder / f"{name}.gpkg"
    if name.isdigit():
        _write_simulated(path, int(name))
    elif name == "few":
        _write_samples_and_readings(path, folder / "readings.gpkg")
    elif name == "soil":
        x, y, *_ = soil_columns()
        table = {"FILE": str(_soil_table()), "X_FIELD": x, "Y_FIELD": y}
        run("importtable", {**table, "OUTPUT": str(path)})
    elif name == "stations":
        from along import write_copies

        write_copies(path.with_suffix(".csv"), across=10, years=1)
        table = {"FILE": str(path.with_suffix(".csv")), "CRS": "EPSG:32632"}
        run("importtable", {**table, "OUTPUT": str(path)})
    else:
        from decisions import log_file

        log = {"INPUT": log_file(folder / "log.gpkg"), "FIELD": "z", "TIME_FIELD": "time"}
        run("clean", {**log, "OUTPUT": str(folder / "kept.gpkg")})


def soil_columns() -> list[str]:
    return _soil_table().read_text().partition("\n")[0].split(",")


def _soil_table() -> Path:
    from support.reference import FOLDER

    return FOLDER.parent / "farm" / "soil_grid.csv"


def _write_simulated(path: Path, count: int) -> None:
    from pepita.core import Model, Structure, simulate

    xy = np.random.default_rng(0).uniform(0, SIDE, (count, 2))
    values = next(simulate(None, Model(0.1, [Structure("spherical", 1, 2000)]), xy))
    _write_points(path, xy, z=values)


def _write_samples_and_readings(path: Path, readings_path: Path) -> None:
    from support.variables import made_up

    samples, _, _ = made_up(0, many=100_000)
    _write_points(path, samples["z"].xy, z=samples["z"].values)
    _write_points(readings_path, samples["a"].xy, a=samples["a"].values, b=samples["b"].values)


def _write_points(path: Path, xy: np.ndarray, **fields: np.ndarray) -> None:
    from osgeo import gdal

    table = path.with_suffix(".csv")
    rows = np.column_stack([xy + CORNER, *fields.values()])
    np.savetxt(table, rows, "%.6f", ",", header=",".join(["x", "y", *fields]), comments="")
    options = ["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y", "AUTODETECT_TYPE=YES"]
    source = gdal.OpenEx(str(table), gdal.OF_VECTOR, open_options=options)
    gdal.VectorTranslate(str(path), source, dstSRS="EPSG:31983", reproject=False)
