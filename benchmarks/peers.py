"""The whole job of fitting and mapping with variances, beside GPBoost and gstlearn.

The peers are told the true family, and each is tried with several numbers of neighbours. Pepita
runs with its defaults, and then told the same as GPBoost. Usage: peers.py [samples ...]
"""

from __future__ import annotations

import json
import math
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import ROOT, hardware, print_header, print_row

from pepita import core

SIDE, SCORED = 10_000, 5000
TRUTH = core.Model(0.1, [core.Structure("exponential", 1, 2000)])
CELLS = {500: 300, 10_000: 500, 100_000: 500}
MOST_SECONDS, MOST_BYTES = 120, 6 * 2**30
# A peer's set-up counts if its RMSE is at most this times Pepita's.
AS_GOOD = 1.01
# Told the same as GPBoost, Pepita takes so many more neighbours, since it estimates a local mean.
MORE_NEIGHBOURS = 2


def run_peer(folder: str, peer: str, neighbours: int) -> list[float] | None:
    """The seconds of the fit and of the map, or None past the cap."""

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))

    python, job = ROOT / ".venv-peers/bin/python", Path(__file__).with_name("peer_job.py")
    command = [python, job, folder, peer, str(neighbours)]
    try:
        printed = subprocess.check_output(command, text=True, timeout=MOST_SECONDS, preexec_fn=cap)
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return None
    return json.loads(printed.splitlines()[-1])


class Result(NamedTuple):
    """One program's whole job. A peer that passed the cap has no `seconds`."""

    name: str
    seconds: list[float] | None
    rmse: float


class Race:
    """One simulated field, with its samples and its true values at some cells."""

    def __init__(self, count: int) -> None:
        rng = np.random.default_rng(count)
        self.grid = core.Grid.covering((0, 0, SIDE, SIDE), SIDE / CELLS[count])
        self.xy = rng.uniform(0, SIDE, (count, 2))
        self.scored = rng.choice(self.grid.size, SCORED, replace=False)
        places = np.r_[self.xy, self.grid.centres()[self.scored]]
        self.values, self.truth = np.split(next(core.simulate(None, TRUTH, places)), [count])

    def rmse(self, pred: np.ndarray) -> float:
        return float(np.sqrt(np.mean((pred.ravel()[self.scored] - self.truth) ** 2)))

    def pepita(self, name: str, search: core.Search | None, **options: str) -> Result:
        start = time.perf_counter()
        samples = core.prepare_samples(*self.xy.T, self.values)
        model = core.fit_model(samples, **options).model
        fitted = time.perf_counter()
        made = core.krige(samples, model, self.grid, search=search)
        return Result(name, [fitted - start, time.perf_counter() - fitted], self.rmse(made.pred))

    def peer(self, peer: str, wanted_rmse: float) -> tuple[Result, int]:
        """The peer with the fewest neighbours that are as good, or failing that the most."""
        with tempfile.TemporaryDirectory() as folder:
            np.save(Path(folder, "rows.npy"), np.c_[self.xy, self.values])
            np.save(Path(folder, "cells.npy"), self.grid.centres())
            for neighbours in (6, 10, 16, 24):
                seconds = run_peer(folder, peer, neighbours)
                rmse = self.rmse(np.load(Path(folder, "pred.npy"))) if seconds else math.nan
                if not seconds or rmse <= AS_GOOD * wanted_rmse:
                    break
        return Result(f"{peer}, {neighbours} neighbours", seconds, rmse), neighbours


def print_race(count: int) -> None:
    race = Race(count)
    default = race.pepita("Pepita", None, boxcox="auto")
    fastest, neighbours = race.peer("GPBoost", default.rmse)
    search = core.Search(neighbours + MORE_NEIGHBOURS)
    name = f"Pepita, told, {search.neighbours} neighbours"
    told = race.pepita(name, search, family="exponential", method="reml")
    other, _ = race.peer("gstlearn", default.rmse)
    for result in (default, told, fastest, other):
        cells = [f"{count:,}; {race.grid.size:,}", result.name]
        if result.seconds is None:
            print_row([*cells, "Past the cap", "", ""])
            continue
        times = "{:.2f} + {:.2f}".format(*result.seconds)
        speed = sum(fastest.seconds or [math.nan]) / sum(result.seconds)
        print_row([*cells, times, f"{result.rmse:.4f}", f"{speed:.2g}"])


if __name__ == "__main__":
    print(hardware())
    print_header(["Samples; cells", "Program", "Fit + map (s)", "RMSE", "Speed, over GPBoost's"])
    for size in map(int, sys.argv[1:] or CELLS):
        print_race(size)
