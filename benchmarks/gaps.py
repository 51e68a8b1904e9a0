"""Fits to 105,000 gridded samples with wide gaps, as under clouds, scored inside the gaps."""

from __future__ import annotations

import sys
import time
import warnings

import numpy as np
from common import print_header, print_row

from pepita import core
from pepita.core import Grid, Model, Structure

TRUTHS = {
    "One scale": Model(0.05, [Structure("exponential", 8, 150)]),
    "Two scales": Model(
        0.05,
        [
            Structure("exponential", 2, 12, None, 60, 0.5),
            Structure("gaussian", 8, 200, None, 110, 0.6),
        ],
    ),
    "Three scales": Model(
        0.01,
        [
            Structure("gaussian", 0.5, 4),
            Structure("exponential", 1.5, 30, None, 60, 0.5),
            Structure("spherical", 6, 250, None, 110, 0.6),
        ],
    ),
}
REML = {"family": "exponential", "method": "reml", "anisotropy": "geometric"}
FITS = {"Automatic": {}, "REML, one structure": REML, "REML, two": {**REML, "structures": 2}}


def main() -> None:
    xy, worse = Grid.covering((0, 0, 500, 300), 1).centres(), []
    clouds = next(core.simulate(None, Model(0, [Structure("matern", 1, 90, 1.0)]), xy, seed=51))
    hidden = clouds > np.quantile(clouds, 0.7)
    print_header(
        ["Field", "Fit", "Structures", "Longest range", "RMSE over the truth's", "Time (s)"]
    )
    for field, truth in TRUTHS.items():
        values, errors = next(core.simulate(None, truth, xy, seed=1)), []
        samples = core.prepare_samples(*xy[~hidden].T, values[~hidden])

        def rmse(
            model: Model, samples: core.Samples = samples, values: np.ndarray = values
        ) -> float:
            made = core.krige(samples, model, xy[hidden][::9])
            return float(np.sqrt(np.mean((made.pred - values[hidden][::9]) ** 2)))

        best = rmse(truth)
        for name, options in FITS.items():
            start, model = time.perf_counter(), core.fit_model(samples, **options).model
            seconds = time.perf_counter() - start
            errors.append(rmse(model) / best)
            count = len(model.structures)
            print_row(
                [field, name, count, f"{model.range:.0f}", f"{errors[-1]:.3f}", f"{seconds:.0f}"]
            )
        worse += [field] * (errors[2] > 1.02 * errors[1])
    if worse:
        sys.exit(f"Two structures predict worse than one: {', '.join(worse)}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", core.PepitaWarning)
    main()
