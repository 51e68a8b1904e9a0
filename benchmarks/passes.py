"""The default map on harvesters' logs: whole passes held out, beside inverse distance.

Usage: passes.py [folder], which holds corn_monitor.csv, combine_monitor.csv and rows_monitor.csv.
"""

from __future__ import annotations

import sys
import warnings
from pathlib import Path

import numpy as np
from common import print_header, print_row

from pepita import core
from support import farm


def scored(folder: Path, name: str, fifth: int) -> tuple[float, float]:
    """The RMSE over inverse distance's, and the coverage."""
    known, held = farm.held_out_passes(folder, name, fifth)
    made = core.validate(known, core.fit_model(known, boxcox="auto").model, test=held)
    return made.scores.rmse / made.errors_of(made.inverse_distance).rmse, made.scores.coverage


def main(folder: Path) -> None:
    print_header(["Log", *(f"Passes {n}, {n + 5}..." for n in range(5)), "Coverage"])
    ratios = []
    for name in farm.LOGS:
        own, coverages = zip(*(scored(folder, name, fifth) for fifth in range(5)))
        print_row([name, *(f"{ratio:.3f}" for ratio in own), f"{np.mean(coverages):.3f}"])
        ratios.append(own)
    means = np.exp(np.log(ratios).mean(axis=0))
    print_row(["Geometric mean", *(f"{mean:.3f}" for mean in means), ""])
    if means[2] > 0.98 or max(own[2] for own in ratios) > 1.03:
        sys.exit("The default does not beat inverse distance by enough.")


if __name__ == "__main__":
    warnings.simplefilter("ignore", core.PepitaWarning)
    main(Path(sys.argv[1]) if sys.argv[1:] else farm.FOLDER)
