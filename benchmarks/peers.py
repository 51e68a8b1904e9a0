"""The whole job of fitting and mapping with variances, beside GPBoost and gstlearn.

Pepita has its defaults. The peers are told the true family, and each is tried with several numbers
of neighbours. Usage: peers.py [samples ...]
"""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import ROOT, hardware, print_header, print_row

from pepita import core

SIDE, SCORED = 10_000, 5000
TRUTH = core.Model(0.1, [core.Structure("exponential", 1, 2000)])
CELLS = {500: 300, 10_000: 500, 100_000: 500}
MOST_SECONDS, MOST_BYTES = 120, 6 * 2**30
# A peer's set-up counts if its RMSE is at most this times Pepita's.
AS_GOOD = 1.01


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


def race(count: int) -> None:
    rng, grid = (
        np.random.default_rng(count),
        core.Grid.covering((0, 0, SIDE, SIDE), SIDE / CELLS[count]),
    )
    xy, cells = rng.uniform(0, SIDE, (count, 2)), grid.centres()
    scored = rng.choice(len(cells), SCORED, replace=False)
    values, truth = np.split(next(core.simulate(None, TRUTH, np.r_[xy, cells[scored]])), [count])

    def rmse(pred: np.ndarray) -> float:
        return float(np.sqrt(np.mean((pred.ravel()[scored] - truth) ** 2)))

    def row(name: str, seconds: list[float], error: float, faster: str = "") -> None:
        times = "{:.2f} + {:.2f}".format(*seconds)
        print_row([f"{count:,}; {len(cells):,}", name, times, f"{error:.4f}", faster])

    start, samples = time.perf_counter(), core.prepare_samples(*xy.T, values)
    model, fitted = core.fit_model(samples, boxcox="auto").model, time.perf_counter()
    made = core.krige(samples, model, grid)
    own, error = [fitted - start, time.perf_counter() - fitted], rmse(made.pred)
    row("Pepita", own, error)
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "rows.npy"), np.c_[xy, values])
        np.save(Path(folder, "cells.npy"), cells)
        for peer in ("GPBoost", "gstlearn"):
            # The fewest neighbours that are as good, or failing that the most.
            for neighbours in (6, 10, 16, 24):
                seconds = run_peer(folder, peer, neighbours)
                if (
                    not seconds
                    or (theirs := rmse(np.load(Path(folder, "pred.npy")))) <= AS_GOOD * error
                ):
                    break
            name = f"{peer}, {neighbours} neighbours"
            if seconds:
                row(name, seconds, theirs, f"{sum(seconds) / sum(own):.1f}x")
            else:
                print_row([f"{count:,}; {len(cells):,}", name, "Past the cap", "", ""])


if __name__ == "__main__":
    print(hardware())
    print_header(["Samples; cells", "Program", "Fit + map (s)", "RMSE", "Pepita is faster by"])
    for size in map(int, sys.argv[1:] or CELLS):
        race(size)
