"""Runs with the defaults, from a layer to the files, beside the last release.

Each is a process of its own. Usage: default_run.py [word ...] runs the rows that hold a word.
"""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import ROOT, hardware, headless, last_release, print_header, print_row, side_by_side
from layers import soil_columns, write_layer

MEUSE = {"INPUT": str(ROOT / "resources/sample/meuse.geojson"), "FIELD": "zinc"}


class Run(NamedTuple):
    """One row of the table."""

    algorithm: str
    layer: str
    """The name in `layers.py` of the file to write first, or "" for none."""
    parameters: dict[str, object]
    """A text that ends in .gpkg is a file in the folder of the layers."""
    repeats: int = 1
    now_only: bool = False
    """Whether to skip the release, which would take many minutes."""


RUNS = {
    "Meuse, default cells": Run("krige", "", MEUSE, repeats=3),
    "Meuse to a million cells": Run("krige", "", {**MEUSE, "CELL_SIZE": 3.29}, repeats=3),
    "100,000 samples to a million cells": Run("krige", "100000", {"CELL_SIZE": 10}, repeats=3),
    "A million samples to ten million cells": Run("krige", "1000000", {"CELL_SIZE": 10**0.5}),
    "A survey of 20 variables": Run("survey", "soil", {}),
    "A cleaned log of a million readings, to a million cells": Run(
        "krige", "kept", {"CELL_SIZE": 4.24}
    ),
    "The same log, raw": Run("krige", "log", {"CELL_SIZE": 4.24}, now_only=True),
    "`clean`, that log to GeoPackages": Run(
        "clean", "log", {"TIME_FIELD": "time", "OUTPUT": "a.gpkg", "REMOVED": "b.gpkg"}
    ),
    "`krigetimes`, 690 stations to 365 bands of 10,000 cells": Run(
        "krigetimes",
        "stations",
        {
            "FIELD": "pm10",
            "TIME_FIELD": "date",
            "TIMES": "2005-01-01 .. 2005-12-31",
            "EXTENT": "250000,1050000,5290000,6090000",
            "CELL_SIZE": 8000,
            "OUTPUT": "filled.gpkg",
        },
    ),
    "`cokrige`, 60 samples and 100,000 readings of two others, to 90,000 cells": Run(
        "cokrige",
        "few",
        {
            "SECONDARY": "readings.gpkg",
            "SECONDARY_FIELD": "a",
            "SECONDARY_FIELDS": ["b"],
            "EXTENT": "500000,501000,7500000,7501000",
            "CELL_SIZE": 10 / 3,
        },
    ),
}


def parameters_of(run: Run, folder: Path) -> dict[str, object]:
    given = {"INPUT": f"{run.layer}.gpkg", "FIELD": "z", **run.parameters}
    if run.algorithm == "survey":
        given["FIELDS"] = soil_columns()[2:]
    return {
        name: str(folder / str(value)) if str(value).endswith(".gpkg") else value
        for name, value in given.items()
    }


def watched(name: str, given: dict) -> list[float]:
    """The longest that Cancel went unread, that the bar stood still, and that Python was locked."""
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    class Watch(QgsProcessingFeedback):
        def isCanceled(self) -> bool:
            looks.append(time.perf_counter())
            return False

    def tick() -> None:
        while not done.wait(0.05):
            ticks.append(time.perf_counter())

    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"pepita:{name}")
    feedback, done = Watch(), threading.Event()
    looks, moves, ticks = ([time.perf_counter()] for _ in range(3))
    feedback.progressChanged.connect(lambda _: moves.append(time.perf_counter()))
    threading.Thread(target=tick, daemon=True).start()
    algorithm.run(given, QgsProcessingContext(), feedback, {}, False)
    done.set()
    return [np.diff([*own, time.perf_counter()]).max() for own in (looks, moves, ticks)]


def measure(folder: Path, title: str) -> None:
    headless.start_qgis()
    run = RUNS[title]
    given = parameters_of(run, folder)
    # An output that exists already would be copied first.
    for name in {"OUTPUT", "REMOVED"} & set(given):
        Path(str(given[name])).unlink(missing_ok=True)
    start = time.perf_counter()
    waits = watched(run.algorithm, given)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    print(json.dumps([time.perf_counter() - start, peak, *waits]), flush=True)


def main(folder: Path, words: list[str]) -> None:
    print(f"{hardware()}. In brackets: {last_release()}.")
    print_header(["Default run", "Seconds", "Ratio", "Peak memory (GB)", "Cancel; bar; lock (s)"])
    with side_by_side() as both:
        for title, run in RUNS.items():
            if words and not any(word in title for word in words):
                continue
            # A child starts from its parent's peak memory, so the parent does no work itself.
            if run.layer and not (folder / f"{run.layer}.gpkg").exists():
                subprocess.run([sys.executable, __file__, "write", folder, run.layer], check=True)
            job = __file__, "measure", folder, title
            rounds = [both(*job, now_only=run.now_only) for _ in range(run.repeats)]
            before, now = np.median([[old or new, new] for old, new in rounds], axis=0)
            seconds, memory = (f"{figure:.3g}" for figure in now[:2])
            ratio = ""
            if not run.now_only:
                seconds += f" ({before[0]:.3g})"
                memory += f" ({before[1]:.3g})"
                ratio = f"{now[0] / before[0]:.2f}"
            waits = "; ".join(f"{wait:.1f}" for wait in now[2:])
            print_row([title, seconds, ratio, memory, waits])


if __name__ == "__main__":
    if sys.argv[1:2] == ["write"]:
        write_layer(Path(sys.argv[2]), sys.argv[3])
    elif sys.argv[1:2] == ["measure"]:
        measure(Path(sys.argv[2]), sys.argv[3])
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(Path(scratch), sys.argv[1:])
