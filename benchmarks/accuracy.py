"""The automatic model on fresh points, beside gstat's fit.variogram and PyKrige's default.

Usage: accuracy.py [repeats] [seed]
"""

from __future__ import annotations

import sys
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from common import print_header, print_row, run_r

from pepita.core import Model, Structure, fit_model, krige, prepare_samples
from support import reference
from support.fields import field_at

FRESH = 300
ROUGH = Model(0.1, [Structure("exponential", 1, 400)])
SPHERICAL = Model(0.25, [Structure("spherical", 1, 300)])
SMOOTH = Model(0.02, [Structure("matern", 1, 400, kappa=2.5)])
FIELDS = {
    "rough": ROUGH,
    "very rough": Model(0, [Structure("matern", 1, 500, kappa=0.3)]),
    "spherical": SPHERICAL,
    "smooth": SMOOTH,
    "weak": Model(1, [Structure("spherical", 0.4, 300)]),
    "nested": Model(0.05, [Structure("spherical", 0.5, 100), Structure("gaussian", 0.6, 700)]),
    "anisotropic rough": Model(0.1, [Structure("exponential", 1, 700, azimuth=30, ratio=0.3)]),
    "anisotropic smooth": Model(0.05, [Structure("matern", 1, 600, 1.5, 120, 0.4)]),
    "clustered": ROUGH,
    "skewed": ROUGH,
    "contaminated": SPHERICAL,
}
SIZES = (50, 150, 500)
REAL = (
    ("meuse", "logzinc"),
    ("meuse", "zinc"),
    ("meuse", "cadmium"),
    ("meuse", "elev"),
    ("ca20", "calcium"),
    ("parana", "rain"),
)


@dataclass(frozen=True)
class Case:
    scenario: str
    known: np.ndarray
    """Rows of x, y and the value."""
    fresh: np.ndarray


def simulated_case(name: str, size: int, rng: np.random.Generator) -> Case:
    xy = rng.uniform(0, 1000, (size + FRESH, 2))
    if name == "clustered":
        grouped = 2 * size // 3
        xy[:grouped] = rng.uniform(100, 900, (8, 2))[rng.integers(8, size=grouped)]
        xy[:grouped] += rng.normal(0, 35, (grouped, 2))
    values = field_at(FIELDS[name], xy, rng)
    if name == "skewed":
        values = np.exp(0.8 * values)
    if name == "contaminated":
        values += (rng.random(len(xy)) < 0.05) * rng.normal(0, 6, len(xy))
    return Case(f"{name}, {size}", *np.split(np.column_stack([xy, values]), [size]))


def cases(repeats: int, seed: int) -> Iterator[Case]:
    rng = np.random.default_rng(seed)
    for name in FIELDS:
        for size in SIZES:
            for _ in range(repeats if size < 500 else max(repeats // 4, 1)):
                yield simulated_case(name, size, rng)
    for data, field in REAL:
        if data != "meuse" and not (reference.FOLDER / f"{data}.csv").exists():
            print(f"{data}.csv is not in {reference.FOLDER}, so it is left out.")
            continue
        table = reference.meuse() if data == "meuse" else reference.table(data)
        rows = np.column_stack([table["x"], table["y"], table[field]])
        for _ in range(repeats):
            yield Case(f"{data} {field}", *np.split(rng.permutation(rows), [int(0.7 * len(rows))]))


def rmse(case: Case, predicted: np.ndarray) -> float:
    """A peer that fails is scored as if it had predicted the mean, which spares it."""
    predicted = np.where(np.isfinite(predicted), predicted, case.known[:, 2].mean())
    return float(np.sqrt(np.mean((case.fresh[:, 2] - predicted) ** 2)))


def with_pepita(case: Case) -> tuple[float, float]:
    """The RMSE, and the coverage of the 95% interval."""
    samples = prepare_samples(*case.known.T)
    made = krige(samples, fit_model(samples, boxcox="auto").model, case.fresh[:, :2])
    lower, upper = made.limits()
    return rmse(case, made.pred), np.mean((lower <= case.fresh[:, 2]) & (case.fresh[:, 2] <= upper))


def with_pykrige(case: Case) -> float:
    from pykrige import OrdinaryKriging

    return rmse(case, OrdinaryKriging(*case.known.T).execute("points", *case.fresh[:, :2].T)[0])


def with_gstat(everything: list[Case]) -> list[list[float]]:
    """For each case: with a spherical model, and with the best of three families."""
    rows = [
        np.column_stack([np.full((len(part), 2), (number, fresh)), part])
        for number, case in enumerate(everything)
        for fresh, part in enumerate((case.known, case.fresh))
    ]
    with tempfile.TemporaryDirectory() as folder:
        given, made = Path(folder, "cases.csv"), Path(folder, "predictions.txt")
        np.savetxt(given, np.vstack(rows), delimiter=",", header="case,fresh,x,y,z", comments="")
        run_r("accuracy.R", given, made)
        number, *columns = np.loadtxt(made).T
    return [[rmse(case, c[number == n]) for c in columns] for n, case in enumerate(everything)]


def report(scenarios: np.ndarray, results: np.ndarray) -> bool:
    """`results` has Pepita's RMSE and coverage, then the RMSE of each peer."""
    names = list(dict.fromkeys(scenarios))
    means = np.array([results[scenarios == name].mean(axis=0) for name in names])
    coverage, ratios = means[:, 1], means[:, 2:] / means[:, :1]
    print_header(
        ["Scenario", "RMSE", "Coverage", "gstat, spherical", "gstat, best of 3", "PyKrige"]
    )
    for name, row, ratio in zip(names, means, ratios):
        print_row([name, f"{row[0]:.3g}", f"{row[1]:.1%}", *(f"{r:.3f}" for r in ratio)])
    overall, behind = np.exp(np.log(ratios).mean(axis=0)), 1 / ratios[:, :2].min(axis=1) - 1
    print_row(["Geometric mean", "", f"{coverage.mean():.1%}", *(f"{r:.3f}" for r in overall)])
    print("\nPeers' columns are their mean RMSE over Pepita's: above 1, Pepita is better.")
    print(f"Farthest behind gstat: {behind.max():.1%} ({names[behind.argmax()]}).")
    print(f"Coverage: {coverage.min():.1%} to {coverage.max():.1%}.")
    return (
        overall.min() > 1
        and behind.max() <= 0.08
        and 0.9 <= coverage.min() <= coverage.max() <= 0.98
    )


def main(repeats: int = 24, seed: int = 2) -> None:
    warnings.simplefilter("ignore")
    everything = list(cases(repeats, seed))
    peers = with_gstat(everything)
    results = [[*with_pepita(c), *own, with_pykrige(c)] for c, own in zip(everything, peers)]
    if not report(np.array([case.scenario for case in everything]), np.array(results)):
        sys.exit("The automatic model misses its targets.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
