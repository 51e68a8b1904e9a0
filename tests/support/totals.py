"""Skewed surveys on a grid, whose maps must keep the samples' mean."""

from typing import NamedTuple

import numpy as np

from pepita import core
from support.fields import field_at

XY = np.mgrid[:11, :11].reshape(2, -1).T * 100.0 + 50
CELLS = core.Grid.covering((0, 0, 1100, 1100), 25)
FIELD = core.Model(0.3, [core.Structure("exponential", 0.7, 500)])


class Case(NamedTuple):
    deviation: float
    """Of the logarithms."""
    zeros: float
    how: str
    allowed: float
    """As a root mean square over the surveys."""

    @property
    def values(self):
        return f"Log sd {self.deviation}" + f", {self.zeros:.0%} zeros" * bool(self.zeros)


# Under a log with a deviation of 1.5, the samples' own mean rests on a few values.
CASES = [
    *(
        Case(sd, zeros, "default", 0.06 if sd < 1.5 or zeros > 0.3 else 0.1)
        for sd in (0.5, 1, 1.5)
        for zeros in (0, 0.1, 0.3, 0.5, 0.75)
    ),
    *(Case(sd, zeros, "no transform", 0.05) for sd, zeros in ((1, 0), (1.5, 0), (1, 0.75))),
    *(
        Case(1, zeros, how, 0.1)
        for zeros in (0, 0.3, 0.65)
        for how in ("scores", "simulated scores")
    ),
    Case(1, 0, "signal", 0.04),
    *(Case(1, 0, f"log, {kind} errors", 0.05) for kind in ("equal", "unequal", "relative")),
]
_TRANSFORMS = {"default": "auto", "signal": "auto", "no transform": None}


def ratio(case, seed):
    """The map's mean over the samples'. For the signal, it is over the map of points'."""
    rng = np.random.default_rng(seed)
    values, errors = np.exp(case.deviation * field_at(FIELD, XY, rng)), None
    values = np.maximum(values - np.quantile(values, case.zeros) * bool(case.zeros), 0)
    if "errors" in case.how:
        shares = {"equal": 1, "unequal": rng.uniform(0.2, 2, len(XY)), "relative": values}
        errors = (0.3 * shares[case.how.split()[1]] * np.ones(len(XY))) ** 2
        # Unbiased in the data's units, and never negative.
        values = rng.gamma(values**2 / errors + 1, 1 / (values / errors + 1 / values))
    samples = core.prepare_samples(*XY.T, values, errors=errors)
    transform = _TRANSFORMS.get(case.how, "scores" if errors is None else 0)
    model = core.fit_model(samples, boxcox=transform).model
    if "simulated" in case.how:
        made = np.array(list(core.simulate(samples, model, CELLS, realisations=30)))
    else:
        made = core.krige(samples, model, CELLS).pred
    assert made.min() >= 0
    if case.how == "signal":
        return core.krige(samples, model, CELLS, support="signal").pred.mean() / made.mean()
    return made.mean() / values.mean()
