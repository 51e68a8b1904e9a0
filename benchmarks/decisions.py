"""Cleaning, zoning and prescribing: what is caught on simulated logs, and how long each takes."""

from __future__ import annotations

import resource
import tempfile
import time
from pathlib import Path

import numpy as np
from common import hardware, headless, print_header, print_row
from osgeo import ogr, osr
from promises import run
from scipy.ndimage import gaussian_filter
from shapely.geometry import box

from pepita.core import clean
from support.every_algorithm import make_raster
from support.logs import simulated_log
from support.running import make_layer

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
    outputs = {"OUTPUT": "memory:", "REMOVED": "memory:"}
    title = "`clean`, a million readings, to temporary layers"
    timed(title, "clean", **log, TIME_FIELD="time", **outputs)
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


def farm_files(folder: Path) -> dict[str, object]:
    """Two maps in cells of 10 m, and the boundaries of 50 fields of 100 ha on them."""
    rng = np.random.default_rng(0)
    rasters = []
    for name, mean, deviation in (("V", 52, 10), ("CTC", 8, 1.5)):
        # Patches of some 300 m, as a map from a sample for every few hectares has.
        pattern = gaussian_filter(rng.normal(size=(510, 1020)), 8)
        values = mean + deviation * pattern / pattern.std()
        rasters.append(make_raster(folder / f"{name}.tif", values, 5e5, 75e5, 10, "EPSG:31983"))
    corners = np.mgrid[:10, :5].reshape(2, -1).T * (1020, -1020) + (5e5 + 7, 75e5 - 1007)
    fields = [box(x, y, x + 1000, y + 1000).wkt for x, y in corners]
    names = [f"T{number}" for number in range(1, 51)]
    return {"RASTERS": rasters, "MASK": make_layer(fields, "EPSG:31983", "Polygon", field=names)}


def farm(folder: Path, width: float, terminal: int) -> None:
    """Times a farm's prescription. The target is a minute and 1 GB, and the memory is the peak."""
    given = {
        **farm_files(folder),
        "FORMULA": "(70 - V) * CTC / 80 * 1000",
        "STEP": 500,
        "MAXIMUM": 4000,
        "UNIT": "kg/ha",
        "NAME_FIELD": "field",
        "WIDTH": width,
        "TERMINAL": terminal,
        "FOLDER": str(folder / "stick"),
        "OUTPUT": str(folder / "lime.gpkg"),
        "REPORT": str(folder / "lime.html"),
    }
    start = time.process_time()
    run("prescribe", given)
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    title = f"`prescribe`, 50 fields, 5,000 ha at 10 m, a width of {width} m"
    print_row([title, f"{seconds:.1f}", f"{peak:.2f}"])


if __name__ == "__main__":
    headless.start_qgis()
    print(hardware())
    # First, since the peak of memory is the whole process's.
    print_header(["Work", "CPU seconds", "GB"])
    for implement_width, terminal_position in ((24, 1), (12, 0)):
        with tempfile.TemporaryDirectory() as scratch:
            farm(Path(scratch), implement_width, terminal_position)
    accuracy()
    with tempfile.TemporaryDirectory() as scratch:
        speed(Path(scratch))
