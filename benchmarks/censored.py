"""Results below a limit: as censored values, and as half the limit.

Usage: censored.py [repeats]
"""

from __future__ import annotations

import sys
import warnings

import numpy as np
from common import print_header, print_row

from pepita import core
from support.skewed import CELLS, SITE, as_reported, lognormal, plume_at, wells

TREATMENTS = ("half", "censored")
LARGEST_BIAS = 0.04


def default_map(samples: core.Samples, targets: core.Grid | np.ndarray) -> core.Prediction:
    return core.krige(samples, core.fit_model(samples, boxcox="auto").model, targets)


def lognormal_trial(deviation: float, share: float, treatment: str, seed: int) -> list[float]:
    """The map's total over the truth, and the share of the cells inside their 95% interval."""
    truth, rows = lognormal(deviation, seed)
    limit = np.quantile(truth, share)
    made = default_map(as_reported(CELLS.centres()[rows], truth[rows], limit, treatment), CELLS)
    lower, upper = (end.ravel() for end in made.limits())
    is_inside = np.delete((lower <= truth) & (truth <= upper), rows)
    return [made.pred.mean() / truth.mean(), is_inside.mean()]


def plume_trial(noise: float, treatment: str, seed: int) -> list[float]:
    """The hectares where the median is above 5, and the highest mean at a clean well."""
    xy, values = wells(seed, noise)
    targets = np.vstack([SITE.centres(), xy[values < 1] + 1])
    made = default_map(as_reported(xy, values, 1, treatment), targets)
    return [(made.quantile(0.5)[: SITE.size] > 5).sum() / 100, made.pred[SITE.size :].max()]


def main(repeats: int = 60) -> None:
    missed = []
    print_header(["Values", "Taken as", "Total over the truth", "Cells' coverage"])
    for deviation, share in ((1, 0.4), (1.5, 0.6)):
        for treatment in TREATMENTS:
            trials = [lognormal_trial(deviation, share, treatment, seed) for seed in range(repeats)]
            total, coverage = np.mean(trials, axis=0)
            values = f"Log sd {deviation}, {share:.0%} below"
            print_row([values, treatment, f"{total:.2f}", f"{coverage:.2f}"])
            if treatment == "censored" and abs(total - 1) > LARGEST_BIAS:
                missed.append(values)

    true_area = (plume_at(SITE.centres()) > 5).sum() / 100
    print_header(["Plume", "Taken as", "Hectares above 5", "At most", "Highest at a clean well"])
    for noise in (0.4, 0.8):
        for treatment in TREATMENTS:
            areas, clean = np.transpose([plume_trial(noise, treatment, s) for s in range(repeats)])
            figures = f"{areas.mean():.1f}", f"{areas.max():.1f}", f"{np.median(clean):.1f}"
            print_row([f"{true_area:.1f} ha, noise {noise}", treatment, *figures])
            if treatment == "censored" and areas.max() > 2 * true_area:
                missed.append("plume")
    if missed:
        sys.exit(f"Censored maps miss their targets: {'; '.join(missed)}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", core.PepitaWarning)
    main(*map(int, sys.argv[1:]))
