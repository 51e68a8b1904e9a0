"""Tests of "no spatial dependence", whose statistic is the area of dependence of a fitted model.

The data and every replicate are fitted by one procedure, with the range bounded by the largest
lag. The published rule, which zeroes a replicate whose range exceeds that lag, rejects independent
data far more often than its level.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..checks import check_option
from ..fitting.least_squares import Expectation
from ..messages import Message, PepitaError, phrase
from ..model.families import FAMILIES
from ..model.model import Model
from ..model.structure import Structure
from ..progress import Progress, chunks
from ..variogram.empirical import Variogram
from .indexes import model_factor
from .replicates import Envelope, Replicates

# The order is that of the TEST_KIND parameter: append only.
TEST_KINDS = {
    "permutation": phrase("Permutation of the values (TDE2)"),
    "simulation": phrase("Simulation of a pure nugget (TDE1)"),
}
SPHERICAL = Structure("spherical", 1.0, 1.0)
_RANGES = 120


@dataclass(frozen=True, eq=False)
class DependenceTest:
    kind: str
    statistic: float
    null: np.ndarray
    """The statistic of each replicate."""
    variogram: Variogram
    envelope: Envelope
    """Of the replicates' variograms."""
    notes: tuple[Message, ...] = ()

    @property
    def p_value(self) -> float:
        # A replicate that equals the data but for rounding counts as at least as large.
        return float(1 + (self.null >= self.statistic * (1 - 1e-9)).sum()) / (1 + len(self.null))

    @property
    def found(self) -> bool:
        """Whether there is dependence at the 5% level. Without it, no index gets a class."""
        return self.p_value <= 0.05


def run_test(
    replicates: Replicates,
    kind: str = "permutation",
    count: int = 999,
    seed: int = 0,
    shape: Structure = SPHERICAL,
    progress: Progress = None,
) -> DependenceTest:
    """Only the family, kappa and p of `shape` are used. Choosing it from the same data would
    flatter them."""
    check_option(kind, TEST_KINDS)
    observed = replicates.observed
    if len(observed.gamma) < 3:
        raise PepitaError(
            "The test needs at least 3 lags with pairs. Use more lags, or longer ones."
        )
    draw = replicates.permuted if kind == "permutation" else replicates.independent
    gammas = draw(count, seed, progress)
    areas = fitted_areas(observed, np.column_stack([observed.gamma, gammas]), shape)
    envelope = replicates.envelope(gammas)
    return DependenceTest(
        kind, float(areas[0]), areas[1:], observed, envelope, (*replicates.notes,)
    )


def shape_to_test(model: Model, given: bool) -> Structure:
    """A family, or a kappa, that was chosen from these same data would flatter the test."""
    if not model.structures:
        return SPHERICAL
    first = model.structures[0]
    named = not model.fitted.get("automatic") and first.kappa is None
    return first if given or named else SPHERICAL


def no_class() -> Message:
    return Message(
        "The test finds no dependence, so the indexes get no class: values like these can arise "
        "by chance."
    )


def fitted_areas(like: Variogram, gammas: np.ndarray, shape: Structure = SPHERICAL) -> np.ndarray:
    """The ADE of a pair-weighted fit to each column of `gammas`.

    At each range of a grid the two sills have a closed form, so all the fits are a few products.
    """
    if not FAMILIES[shape.family].has_sill:
        shape = SPHERICAL
    ranges = np.linspace(like.distance[0], like.lags.max_lag, _RANGES + 1)[1:]
    expect, unit = Expectation([like], False), replace(shape, ratio=1.0)
    curves = np.array([expect.unit_gamma(replace(unit, range=own)) for own in ranges.tolist()])
    weights = like.pairs / like.pairs.sum()
    mean, square = (curves @ weights)[:, None], (curves**2 @ weights)[:, None]
    variance = np.maximum(square - mean**2, 1e-14)
    areas = np.empty(gammas.shape[1])
    for part in chunks(len(areas), 2000):
        level, product = weights @ gammas[:, part], (curves * weights) @ gammas[:, part]
        psill = np.maximum((product - mean * level) / variance, 0)
        # Where that would make the nugget negative, the fit goes through the origin.
        through_origin = level < psill * mean
        psill = np.where(through_origin, np.maximum(product / square, 0), psill)
        explained = np.where(through_origin, psill**2 * square, level**2 + psill**2 * variance)
        best = explained.argmax(axis=0)
        areas[part] = psill[best, np.arange(len(best))] * ranges[best]
    return areas * model_factor(shape.rho)
