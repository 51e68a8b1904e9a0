"""Kriging in depth and in time on public data: its errors, and with `speed` its time.

The data are read from `beyond`, beside the reference folder. Usage: along.py [speed]
"""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from common import hardware, headless, print_header, print_row

from pepita import core
from support.reference import FOLDER

BEYOND = FOLDER.parent / "beyond"
# The file, the field, and whether runs of seven steps are held out in place of whole sites.
CASES = (
    ("cookfarm_profiles", "density", False),
    ("cookfarm_profiles", "ph", False),
    ("edgeroi_profiles", "clay", False),
    ("edgeroi_profiles", "ph", False),
    ("edgeroi_profiles", "carbon", False),
    ("pm10_daily", "pm10", False),
    ("moisture_weekly", "water", False),
    ("pm10_daily", "pm10", True),
    ("moisture_weekly", "water", True),
)


def table_of(name: str) -> np.ndarray:
    return np.genfromtxt(BEYOND / f"{name}.csv", None, delimiter=",", names=True, encoding=None)


def errors(name: str, field: str, gaps: bool) -> list[str]:
    """With one model for all folds, and then with each fold's own."""
    table = table_of(name)
    table = table[np.isfinite(table[field])]
    if "date" in table.dtype.names:
        step = np.unique(table["date"], return_inverse=True)[1]
        table, step = table[step < 60], step[step < 60]
        verb, levels, scored = core.krige_times, [table["date"]], step % 3 == 0
        folds = (3 * table["station"] + step // 7) % 5 if gaps else table["fold"]
    else:
        table = table[table["bottom_cm"] <= 200]
        verb, levels = core.krige_depths, [table["top_cm"], table["bottom_cm"]]
        folds, scored = table["fold"], np.ones(len(table), bool)
    x, y, values, cells = table["x"], table["y"], table[field], []
    for model in (verb(x, y, values, *levels).model, None):
        found = np.empty((3, len(table)))
        for out in (folds == fold for fold in np.unique(folds)):
            made = verb(x, y, np.where(out, np.nan, values), *levels, model=model).filled
            found[:, out] = np.array([made.pred, *made.limits()])[:, out]
        (pred, low, high), seen = found[:, scored], values[scored]
        inside = np.mean((low <= seen) & (seen <= high))
        cells += [f"{np.sqrt(np.mean((pred - seen) ** 2)):.4g}", f"{inside:.3f}"]
    return cells


def accuracy() -> None:
    warnings.simplefilter("ignore", core.PepitaWarning)
    print_header(["Data", "Held out", "RMSE", "Coverage", "Refitted: RMSE", "Coverage"])
    for name, field, gaps in CASES:
        held = "Runs of 7 steps" if gaps else "Whole sites"
        print_row([f"{name.partition('_')[0]}: {field}", held, *errors(name, field, gaps)])


def write_copies(path: Path, across: int, years: int) -> None:
    """Further stations stand among the real ones. Each copy has some noise of its own."""
    table, rng, lines = table_of("pm10_daily"), np.random.default_rng(0), ["x,y,date,pm10"]
    for copy in range(across):
        moves = rng.uniform(-60_000, 60_000, (2, table["station"].max() + 1)).round() * (copy > 0)
        x, y = np.array([table["x"], table["y"]]) + moves[:, table["station"]]
        for year in range(years):
            dates = table["date"].astype("datetime64[D]") + np.timedelta64(365 * year, "D")
            values = table["pm10"] * np.exp(rng.normal(0, 0.15, len(table)) * (copy + year > 0))
            lines += map("{},{},{},{:.2f}".format, x, y, dates, values)
    path.write_text("\n".join(lines))


def measure(path: Path) -> None:
    from promises import run

    headless.start_qgis()
    table = {"FILE": str(path), "CRS": "EPSG:32632", "OUTPUT": str(path.with_suffix(".gpkg"))}
    given = {
        "INPUT": run("importtable", table)["OUTPUT"],
        "FIELD": "pm10",
        "TIME_FIELD": "date",
        "TIMES": "2005-01-01 .. 2005-12-31",
        "EXTENT": "250000,1050000,5290000,6090000",
        "CELL_SIZE": 8000,
        "OUTPUT": str(path.with_name("filled.gpkg")),
    }
    start = time.perf_counter()
    run("krigetimes", given)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    print(json.dumps([time.perf_counter() - start, peak]), flush=True)


def speed() -> None:
    print(hardware())
    print_header(["365 bands of 10,000 cells from", "Seconds", "Peak memory (GB)"])
    sizes = {"69 stations, one year": (1, 1), "Ten years": (1, 10)}
    for title, size in sizes.items():
        with tempfile.TemporaryDirectory() as folder:
            write_copies(path := Path(folder, "rows.csv"), *size)
            printed = subprocess.check_output(
                [sys.executable, __file__, "measure", path], text=True
            )
        seconds, peak = json.loads(printed.splitlines()[-1])
        print_row([title, f"{seconds:.0f}", f"{peak:.2f}"])
        if size == (1, 1) and (seconds > 120 or peak > 1):
            sys.exit("A year of daily maps takes more than 2 minutes or 1 GB.")


if __name__ == "__main__":
    if sys.argv[1:2] == ["measure"]:
        measure(Path(sys.argv[2]))
    else:
        speed() if sys.argv[1:] == ["speed"] else accuracy()
