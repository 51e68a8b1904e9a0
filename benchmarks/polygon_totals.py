"""Are totals and areas unbiased, do their intervals hold the truth, and how long do they take?

Each trial draws a field on a fine grid, samples it at random, and fits the model to the samples.
Usage: polygon_totals.py [repeats [words in the names of the cases]]
"""

from __future__ import annotations

import resource
import sys
import time
import warnings
from typing import Any, Callable, NamedTuple

import numpy as np
from common import print_header, print_row
from shapely.geometry import box

from pepita import core
from support.skewed import as_reported

SIDE = 1000
CELLS = core.Grid.covering((0, 0, SIDE, SIDE), 10)
HALVES = [box(0, 0, SIDE / 2, SIDE), box(SIDE / 2, 0, SIDE, SIDE)]
FIELD = core.Model(0.2, [core.Structure("exponential", 0.8, 300)])
# The threshold is the value at this score of the Gaussian field.
THRESHOLD_SCORE = 0.7
MOST_BIAS = 0.04
LEAST_COVERAGE = 0.9
MOST_SECONDS = 30
MOST_MEGABYTES = 1000


def measured_exactly(x: np.ndarray, y: np.ndarray, values: np.ndarray) -> core.Samples:
    return core.prepare_samples(x, y, values)


class Case(NamedTuple):
    name: str
    values: Callable[[Any], Any]
    """The true values, from the Gaussian field."""
    boxcox: Any = "auto"
    count: int = 100
    samples: Callable[[np.ndarray, np.ndarray, np.ndarray], core.Samples] = measured_exactly
    """What is known of the true values at the sampled places."""


def with_zeros(score: float) -> Callable[[Any], Any]:
    return lambda field: np.maximum(np.exp(field) - np.exp(score), 0)


def below_a_limit(limit: float) -> Callable[[np.ndarray, np.ndarray, np.ndarray], core.Samples]:
    return lambda x, y, values: as_reported(np.column_stack([x, y]), values, limit)


CASES = [
    Case("Normal", lambda field: 10 + 2 * field),
    Case("Log sd 0.5", lambda field: np.exp(field / 2)),
    Case("Log sd 1", np.exp),
    Case("Log sd 1.5", lambda field: np.exp(1.5 * field)),
    Case("Log sd 1, normal scores", np.exp, boxcox="scores"),
    Case("30% zeros", with_zeros(-0.524)),
    Case("60% zeros", with_zeros(0.253)),
    Case("Log sd 1, 40% below a limit", np.exp, samples=below_a_limit(np.exp(-0.253))),
    Case(
        "Log sd 1.5, 60% below a limit",
        lambda field: np.exp(1.5 * field),
        samples=below_a_limit(np.exp(1.5 * 0.253)),
    ),
]


def trials(case: Case, repeats: int) -> np.ndarray:
    """(repeats, 2, 4): the truth, the estimate and its limits, of the total and of the area."""
    rng = np.random.default_rng(0)
    centres = CELLS.centres()
    threshold = float(case.values(THRESHOLD_SCORE))
    results = []
    for field in core.simulate(None, FIELD, CELLS, realisations=repeats):
        truth = case.values(field.ravel())
        rows = rng.choice(CELLS.size, case.count, replace=False)
        samples = case.samples(*centres[rows].T, truth[rows])
        model = core.fit_model(samples, boxcox=case.boxcox).model
        whole = core.totals(samples, model, HALVES, threshold=threshold).overall
        true_area = (truth > threshold).mean() * whole.hectares
        total = truth.mean() * whole.hectares, whole.total, whole.lower, whole.upper
        results.append([total, (true_area, whole.area_above, whole.area_lower, whole.area_upper)])
    return np.array(results)


def accuracy(repeats: int, words: str) -> list[str]:
    """Prints a row for each case, and gives the names of those whose totals miss the targets."""
    titles = ["Bias", "Root mean square off", "Coverage"]
    print_header(["Values", *(f"{of}: {t.lower()}" for of in ("Total", "Area") for t in titles)])
    missed = []
    for case in (case for case in CASES if words in case.name):
        truth, estimate, lower, upper = trials(case, repeats).T
        bias = estimate.mean(axis=1) / truth.mean(axis=1) - 1
        off = np.sqrt(np.mean((estimate / truth - 1) ** 2, axis=1))
        coverage = ((lower <= truth) & (truth <= upper)).mean(axis=1)
        cells = [(f"{b:+.1%}", f"{o:.1%}", f"{c:.2f}") for b, o, c in zip(bias, off, coverage)]
        print_row([case.name, *cells[0], *cells[1]])
        if abs(bias[0]) > MOST_BIAS or coverage[0] < LEAST_COVERAGE:
            missed.append(case.name)
    return missed


def speed() -> list[str]:
    """Times an inventory of 2,000 plots, with its fit, as ever more of its stands are added up."""
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, (10_000, 8000), (2000, 2))
    [field] = core.simulate(None, core.Model(0.3, [core.Structure("exponential", 0.7, 1500)]), xy)
    samples = core.prepare_samples(*xy.T, 200 * np.exp(0.6 * field))
    start = time.process_time()
    model = core.fit_model(samples, boxcox=0).model
    fitting = time.process_time() - start
    stands = [box(x, y, x + 400, y + 400) for x, y in 400 * np.mgrid[:25, :20].reshape(2, -1).T]

    print_header(["Stands, in 5 groups", "Threshold", "CPU seconds, with the fit", "Peak MB"])
    missed = []
    for count, threshold in ((125, None), (250, None), (500, None), (500, 250)):
        start = time.process_time()
        groups = rng.integers(5, size=count).tolist()
        core.totals(samples, model, stands[:count], groups=groups, threshold=threshold)
        seconds = fitting + time.process_time() - start
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print_row([count, "yes" if threshold else "no", f"{seconds:.1f}", f"{megabytes:.0f}"])
        if seconds > MOST_SECONDS or megabytes > MOST_MEGABYTES:
            missed.append(f"{count} stands")
    return missed


def main(repeats: str = "100", words: str = "") -> None:
    missed = accuracy(int(repeats), words)
    if words in "stands":
        missed += speed()
    if missed:
        sys.exit(f"These miss their targets: {'; '.join(missed)}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", core.PepitaWarning)
    main(*sys.argv[1:])
