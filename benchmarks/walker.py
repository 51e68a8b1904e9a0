"""Does the default map keep the total on real ground? Walker Lake is known in every cell.

Each draw is 200 random cells. The totals of its map and of its realisations are set against the
true one, beside the samples' plain mean. The data come with R's gstat.

Usage: walker.py [draws] [seed]
"""

from __future__ import annotations

import subprocess
import sys
import warnings
from typing import NamedTuple

import numpy as np
from common import print_header, print_row
from shapely.geometry import box

from pepita import core

SAMPLES = 200
REALISATIONS = 100
CELLS = core.Grid.covering((0.5, 0.5, 260.5, 300.5), 10)
# Each row of the table: the variable, and the transform.
CASES = (("U", "auto"), ("U", None), ("V", "auto"))
LARGEST_BIAS = 0.05
EXPORT = "library(gstat); data(walker); write.csv(as.data.frame(walker.exh), row.names = FALSE)"


class Draw(NamedTuple):
    """The totals from one draw, each over the true one."""

    plain: float
    mapped: float
    simulated: float
    covered: bool
    """Whether the 95% interval of `totals` holds the true total."""


def exhaustive() -> np.ndarray:
    run = subprocess.run(["Rscript", "-e", EXPORT], capture_output=True, text=True, check=True)
    return np.genfromtxt(run.stdout.replace('"', "").splitlines(), delimiter=",", names=True)


def one_draw(ground: np.ndarray, variable: str, transform: str | None, seed: list[int]) -> Draw:
    chosen = np.random.default_rng(seed).choice(ground, SAMPLES, replace=False)
    samples = core.prepare_samples(chosen["X"], chosen["Y"], chosen[variable])
    model = core.fit_model(samples, boxcox=transform).model
    truth = ground[variable].mean()
    fields = core.simulate(samples, model, CELLS, realisations=REALISATIONS, seed=seed[-1])
    simulated = np.array([field.mean() for field in fields]) / truth
    whole = core.totals(samples, model, [box(*CELLS.bounds)]).overall
    return Draw(
        plain=samples.values.mean() / truth,
        mapped=core.krige(samples, model, CELLS).pred.mean() / truth,
        simulated=simulated.mean(),
        covered=whole.mean_lower <= truth <= whole.mean_upper,
    )


def off(ratios: np.ndarray) -> float:
    return float(np.sqrt(np.mean((ratios - 1) ** 2)))


def main(draws: int = 160, seed: int = 0) -> None:
    ground = exhaustive()
    print_header(["Variable", "Scale", "Plain mean", "Map", "Realisations", "Coverage of Totals"])
    missed = []
    for variable, transform in CASES:
        results = [one_draw(ground, variable, transform, [seed, draw]) for draw in range(draws)]
        plain, mapped, simulated, covered = np.array(results).T
        figures = [f"{total.mean():.3f}, {off(total):.1%}" for total in (plain, mapped, simulated)]
        print_row([variable, "default" if transform else "none", *figures, f"{covered.mean():.2f}"])
        for totals in (mapped, simulated):
            is_biased = abs(totals.mean() - 1) > LARGEST_BIAS
            is_worse = transform is not None and off(totals) > off(plain)
            if is_biased or is_worse:
                missed.append(variable)
    print("\nEach cell has the mean over the truth, and the root mean square off.")
    if missed:
        sys.exit(f"Totals miss their targets: {', '.join(missed)}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", core.PepitaWarning)
    main(*map(int, sys.argv[1:]))
