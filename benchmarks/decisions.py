"""Cleaning and zoning: what they catch on simulated logs, and their time beside kriging's."""

from __future__ import annotations

import tempfile
import time
from pathlib import Path

import numpy as np
from common import hardware, headless, print_header, print_row
from osgeo import ogr, osr
from promises import run

from pepita.core import clean
from support.every_algorithm import make_raster
from support.logs import simulated_log

SEEDS = range(100, 120)
LOGS = {
    "No delay": {},
    "Delay 3": {"delay": 3},
    "Delay 10": {"delay": 10},
    "Delay 4, turns logged": {"delay": 4, "turns": True},
    "Delay 5, positions off by 0.3 m": {"delay": 5, "wobble": 0.3},
    "Delay 3, noise 12%": {"delay": 3, "noise": 0.12},
    "Delay 3, a field of 2 ha": {"delay": 3, "length": 150, "passes": 16},
}


def accuracy() -> None:
    print_header(
        ["Log", "Errors caught", "Good readings kept", "Poor patch kept", "Delay within 1"]
    )
    for name, options in LOGS.items():
        rows = []
        for seed in SEEDS:
            log = simulated_log(seed, **options)
            made, good = clean(*log.xy.T, log.values, times=log.times), log.planted == ""
            shares = (~made.kept[~good], made.kept[good], made.kept[good & log.in_patch])
            rows.append([*map(np.mean, shares), abs(made.delay - options.get("delay", 0)) <= 1])
        *shares, found = np.transpose(rows)
        cells = [f"{100 * own.mean():.1f}% ({100 * own.min():.1f}%)" for own in shares]
        print_row([name, *cells, f"{found.sum():.0f} of {len(SEEDS)}"])


def log_file(path: Path) -> str:
    log, crs = simulated_log(delay=4, passes=500, length=4000), osr.SpatialReference()
    crs.ImportFromEPSG(31983)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = dataset.CreateLayer("log", crs, ogr.wkbPoint, ["SPATIAL_INDEX=NO"])
    for name in ("z", "time"):
        layer.CreateField(ogr.FieldDefn(name, ogr.OFTReal))
    layer.StartTransaction()
    for x, y, value, moment in np.c_[
        log.xy + np.array([5e5, 75e5]), log.values, log.times
    ].tolist():
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometryDirectly(ogr.CreateGeometryFromWkt(f"POINT ({x} {y})"))
        feature.SetField(0, value)
        feature.SetField(1, moment)
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    return str(path)


def timed(title: str, name: str, **parameters: object) -> None:
    start = time.perf_counter()
    run(name, parameters)
    print_row([title, f"{time.perf_counter() - start:.1f}"])


def speed(folder: Path) -> None:
    print_header(["Work", "Seconds"])
    log = {"INPUT": log_file(folder / "log.gpkg"), "FIELD": "z"}
    outputs = {"OUTPUT": str(folder / "kept.gpkg"), "REMOVED": str(folder / "removed.gpkg")}
    timed(
        "`clean`, a million readings, to GeoPackages", "clean", **log, TIME_FIELD="time", **outputs
    )
    timed(
        "The same, to temporary layers",
        "clean",
        **log,
        TIME_FIELD="time",
        **dict.fromkeys(outputs, "memory:"),
    )
    rng, (x, y) = np.random.default_rng(0), np.mgrid[:1000, :1000] / 100
    layers = []
    for number, (a, b, phase) in enumerate(rng.normal(size=(10, 3))):
        values = np.sin(a * x + phase) + np.cos(b * y) + rng.normal(0, 0.3, x.shape)
        layers.append(make_raster(folder / f"{number}.tif", values, 5e5, 75e5, 2, "EPSG:31983"))
    timed(
        "`zones`, ten layers of a million cells",
        "zones",
        RASTERS=layers,
        OUTPUT=str(folder / "z.gpkg"),
    )


if __name__ == "__main__":
    headless.start_qgis()
    print(hardware())
    accuracy()
    with tempfile.TemporaryDirectory() as scratch:
        speed(Path(scratch))
