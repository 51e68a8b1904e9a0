"""Pepita's core beside its peers, each at its best set-up, with a check that they agree.

Usage: speed.py [word ...] runs only the rows whose title holds one of the words.
"""

from __future__ import annotations

import math
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
from common import hardware, print_header, print_row, run_r
from threadpoolctl import threadpool_limits

from pepita import core
from support.fields import field_at

SIDE = 10_000
ALL, TRIAL = slice(None), slice(None, None, 97)
NO_TARGETS = np.zeros((1, 2))
# Seconds, and the numbers that must agree.
Timed = tuple[float, np.ndarray]


@dataclass(frozen=True)
class Work:
    title: str
    target: float | None
    """How many times faster than the fastest peer Pepita must be."""
    own: Callable[[], Any]
    peers: dict[str, Callable[[slice, int], Timed]]
    """Each takes which cells to krige, and a number of BLAS threads."""
    tolerance: float = 1e-8
    has_cells: bool = False


def model_of(family: str) -> core.Model:
    return core.Model(0.1, [core.Structure(family, 1, 2000)])


def data(count: int) -> np.ndarray:
    rng = np.random.default_rng(count)
    x, y = rng.uniform(0, SIDE, (2, count))
    return np.column_stack([x, y, np.sin(x / 700) + np.cos(y / 900) + rng.normal(0, 0.3, count)])


def timed(work: Callable[[], Any], budget: float = 8.0) -> Timed:
    """The best of up to five runs, fewer once they have taken `budget` seconds."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < budget:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), np.ravel(result)


def in_python(work: Callable[[slice], Any], cells: slice, threads: int) -> Timed:
    with threadpool_limits(threads):
        return timed(partial(work, cells), 8.0 if cells == ALL else 0.5)


def gstat(
    job: str,
    rows: np.ndarray,
    targets: np.ndarray,
    family: str,
    neighbours: int,
    cells: slice,
    threads: int,
) -> Timed:
    """R's start-up and the files are not counted."""
    with tempfile.TemporaryDirectory() as folder:
        rows.tofile(Path(folder, "samples"))
        targets[cells].tofile(Path(folder, "targets"))
        seconds = float(run_r("speed.R", job, folder, family, neighbours, blas_threads=threads))
        return seconds, np.fromfile(Path(folder, "result"))


def pykrige(
    rows: np.ndarray, targets: np.ndarray, family: str, neighbours: int, backend: str, cells: slice
) -> Any:
    from pykrige import OrdinaryKriging

    kriging = OrdinaryKriging(*rows.T, family, {"psill": 1, "range": 2000, "nugget": 0.1})
    return kriging.execute(
        "points", *targets[cells].T, backend=backend, n_closest_points=neighbours or None
    )


def kriging(
    count: int, neighbours: int, side: int, target: float | None, family: str = "spherical"
) -> Work:
    rows, grid = data(count), core.Grid.covering((0, 0, SIDE, SIDE), SIDE / side)

    def own() -> Any:
        made = core.krige(
            core.prepare_samples(*rows.T), model_of(family), grid, search=core.Search(neighbours)
        )
        return made.pred, made.var

    arguments = rows, grid.centres(), family, neighbours
    peers = {"gstat": partial(gstat, "krige", *arguments)}
    # PyKrige holds all pairs of samples, which is 80 GB for 100,000.
    for backend in () if count > 10_000 else ("C",) if neighbours else ("vectorized", "C"):
        peers[f"PyKrige {backend}"] = partial(in_python, partial(pykrige, *arguments, backend))
    which = f"{neighbours} nearest" if neighbours else "all used"
    return Work(
        f"{count:,} samples, {which}, {side} x {side} cells, {family}",
        target,
        own,
        peers,
        has_cells=True,
    )


def variogram() -> Work:
    rows = data(20_000)

    def own() -> Any:
        made = core.estimate_variogram(core.prepare_samples(*rows.T), max_lag=4700)
        return made.gamma, made.lag

    peers = {"gstat": partial(gstat, "variogram", rows, NO_TARGETS, "spherical", 0)}
    return Work("Variogram of 20,000 samples, 15 lags to 4.7 km", 5, own, peers)


def leave_one_out() -> Work:
    rows = data(500)

    def own() -> Any:
        made = core.validate(core.prepare_samples(*rows.T), model_of("spherical"))
        return np.array([made.pred, made.var])[:, np.argsort(made.samples.ids)]

    peers = {"gstat": partial(gstat, "validate", rows, NO_TARGETS, "spherical", 0)}
    return Work("Leave-one-out of 500 samples", 100, own, peers)


def likelihood() -> Work:
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    xy = data(1000)[:, :2]
    values = field_at(model_of("exponential"), xy, np.random.default_rng(0))

    def fit() -> Any:
        return core.fit_model(
            core.prepare_samples(*xy.T, values), family="exponential", method="ml"
        )

    # scikit-learn cannot estimate a mean, so it is given the best one. Kriging far away gives it.
    centred = values - core.krige(core.prepare_samples(*xy.T, values), fit().model, [1e9, 0]).pred

    def peer(_: slice) -> float:
        # In kilometres, its default starting values are near the answer.
        kernel = kernels.ConstantKernel() * kernels.Matern(nu=0.5) + kernels.WhiteKernel()
        fitted = GaussianProcessRegressor(kernel).fit(xy / 1000, centred)
        return fitted.log_marginal_likelihood_value_

    peers = {"scikit-learn": partial(in_python, peer)}
    return Work(
        "ML fit of 1,000 samples, exponential", 2, lambda: fit().loglik, peers, tolerance=0.01
    )


def works() -> Iterator[Work]:
    yield kriging(500, 0, 500, 8)
    yield kriging(2000, 0, 200, 2.5)
    yield kriging(2000, 16, 1000, 5)
    yield kriging(100_000, 32, 500, 6)
    yield from (variogram(), leave_one_out(), likelihood())
    # The spherical model's zero covariances are a short cut that this family does not allow.
    yield kriging(500, 0, 500, None, "exponential")
    yield kriging(2000, 0, 200, None, "exponential")


def race(work: Work, result: np.ndarray) -> tuple[float, str, float]:
    """The fastest peer's time, every peer's as text, and the largest difference from `result`.

    Some set-ups would take half an hour. So each is first tried on 1% of the cells, and only those
    that might win are run in full. The others' times are extrapolated, and marked ~.
    """
    set_ups = [(name, threads) for name in work.peers for threads in (1, os.cpu_count())]
    times, differences = dict.fromkeys(set_ups, 0.0), []
    for name, threads in set_ups if work.has_cells else ():
        (start, _), (seconds, values) = (work.peers[name](c, threads) for c in (slice(1), TRIAL))
        times[name, threads] = start + TRIAL.step * max(seconds - start, 0)
        differences.append(np.abs(values - result.reshape(2, -1)[:, TRIAL].ravel()).max())
    in_full: dict[tuple[str, int], float] = {}
    for name, threads in sorted(set_ups, key=times.get):
        if times[name, threads] <= 1.5 * min(in_full.values(), default=math.inf):
            in_full[name, threads], values = work.peers[name](ALL, threads)
            differences.append(np.abs(values - result).max())
    times.update(in_full)
    best = [min((s for s in set_ups if s[0] == name), key=times.get) for name in work.peers]
    text = "; ".join(f"{s[0]} {'' if s in in_full else '~'}{times[s]:.3g}" for s in best)
    return min(in_full.values()), text, max(differences)


def main(words: list[str]) -> None:
    print(hardware())
    print_header(["Work", "Pepita (s)", "Peers (s)", "Faster by", "Target", "Largest difference"])
    failures = []
    for work in works():
        if words and not any(word in work.title for word in words):
            continue
        seconds, result = timed(work.own)
        fastest, peers, difference = race(work, result)
        factor, target = fastest / seconds, f"{work.target}x" if work.target else "none"
        print_row(
            [work.title, f"{seconds:.3g}", peers, f"{factor:.1f}x", target, f"{difference:.0e}"]
        )
        if not difference <= work.tolerance or factor < (work.target or 0):
            failures.append(work.title)
    if failures:
        sys.exit(f"Too slow, or not in agreement: {'; '.join(failures)}")


if __name__ == "__main__":
    main(sys.argv[1:])
