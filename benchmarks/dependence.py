"""The level and power of both tests of spatial dependence.

A 13 x 13 grid over 100 m, 10 lags to half the largest distance, and 99 replicates.
"""

from __future__ import annotations

import sys
import time

import numpy as np
from common import print_header, print_row

from pepita.core import Model, Structure, assess_dependence, prepare_samples
from support.fields import field_at, scattered

GRID = np.mgrid[0:100:13j, 0:100:13j].reshape(2, -1).T
# Nugget, partial sill and range of a spherical model.
SCENARIOS = ((50, 0, 1), (37.5, 12.5, 50), (25, 25, 25), (25, 25, 50), (25, 25, 75), (5, 45, 25))


def rejected(kind: str, scenario: tuple[float, float, float], trials: int) -> float:
    """The share of the trials that reject "no dependence" at the 5% level."""
    model, rng = (
        Model(scenario[0], [Structure("spherical", *scenario[1:])]),
        np.random.default_rng(1),
    )
    draws = (prepare_samples(*GRID.T, field_at(model, GRID, rng)) for _ in range(trials))
    tests = (
        assess_dependence(s, kind=kind, replicates=99, seed=n, lags=10) for n, s in enumerate(draws)
    )
    return float(np.mean([test.p_value <= 0.05 for test in tests]))


def main() -> None:
    print_header(["Nugget, partial sill, range", *(", ".join(map(str, s)) for s in SCENARIOS)])
    levels = []
    for kind in ("permutation", "simulation"):
        shares = [rejected(kind, scenario, 200 if scenario[1] else 1000) for scenario in SCENARIOS]
        print_row([kind, *(f"{share:.3f}" for share in shares)])
        levels.append(shares[0])
    samples, start = scattered(200, 0), time.perf_counter()
    assess_dependence(samples)
    print(f"\n999 permutations of 200 samples: {time.perf_counter() - start:.2f} s.")
    if not all(0.035 <= level <= 0.065 for level in levels):
        sys.exit("A test's level is outside 3.5% to 6.5%.")


if __name__ == "__main__":
    main()
