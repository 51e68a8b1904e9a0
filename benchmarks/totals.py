"""Does a map keep the samples' total? Across skewness, shares of zeros and ways to map.

Each case is 121 samples on a grid, mapped on cells that they stand for evenly, so the map's mean
should be the samples'. Usage: totals.py [repeats]
"""

from __future__ import annotations

import sys
import warnings

import numpy as np
from common import print_header, print_row

from pepita import core
from support.totals import CASES, ratio


def main(repeats: int = 12) -> None:
    print_header(["Values", "Map", "Mean", "Root mean square off", "Lowest", "Highest", "Allowed"])
    missed = []
    for case in CASES:
        ratios = np.array([ratio(case, seed) for seed in range(repeats)])
        off = np.sqrt(np.mean((ratios - 1) ** 2))
        figures = f"{ratios.mean():.2f}", f"{off:.1%}", f"{ratios.min():.2f}", f"{ratios.max():.2f}"
        print_row([case.values, case.how, *figures, f"{case.allowed:.0%}"])
        missed += [f"{case.values}, {case.how}"] * int(off > case.allowed)
    if missed:
        sys.exit(f"These maps lose their total: {'; '.join(missed)}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", core.PepitaWarning)
    main(*map(int, sys.argv[1:]))
