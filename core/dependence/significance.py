"""Tests of "no spatial dependence", whose statistic is the area of dependence of a fitted model.

The data and every replicate are fitted by one procedure, with the range bounded by the largest
lag. The published rule, which zeroes a replicate whose range exceeds that lag, rejects independent
data far more often than its level.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..checks import check_option
from ..fitting.least_squares import ExpectedVariogram
from ..messages import Message, PepitaError, Remedy, phrase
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
SPHERICAL = Structure("spherical", psill=1.0, range=1.0)
"""The shape that a test fits, unless the user chose another."""
# The usual level: one set of independent values in twenty is taken for dependent.
_SIGNIFICANCE_LEVEL = 0.05
# A fit has a nugget, a partial sill and a range, so it needs as many lags.
_FEWEST_LAGS = 3
# The ranges that each fit tries. More would place the range more finely, and take longer.
_RANGE_COUNT = 120
# Fits that explain the same to within this share differ only by rounding.
_TIE = 1e-9
# The replicates that are fitted together. More need fewer numpy calls, and more memory.
_FITS_PER_BATCH = 2000


@dataclass(frozen=True, eq=False)
class DependenceTest:
    """The outcome of a test of "no spatial dependence"."""

    kind: str
    """A key of `TEST_KINDS`."""
    statistic: float
    """The area of dependence (ADE) of the fit to the data."""
    null: np.ndarray
    """The statistic of each replicate."""
    variogram: Variogram
    """The experimental variogram of the data."""
    envelope: Envelope
    """The envelope of the replicates' experimental variograms."""
    notes: tuple[Message, ...] = ()

    @property
    def p_value(self) -> float:
        """The share of the replicates, with the data as one, whose statistic is at least theirs."""
        # A replicate that equals the data but for rounding counts as at least as large.
        at_least_as_large = (self.null >= self.statistic * (1 - 1e-9)).sum()
        return float(1 + at_least_as_large) / (1 + len(self.null))

    @property
    def found(self) -> bool:
        """Whether there is dependence at the 5% level. Without it, no index gets a class."""
        return self.p_value <= _SIGNIFICANCE_LEVEL


def run_test(
    replicates: Replicates,
    kind: str = "permutation",
    count: int = 999,
    seed: int = 0,
    shape: Structure = SPHERICAL,
    progress: Progress = None,
) -> DependenceTest:
    """Tests the data against `count` replicates without dependence.

    Only the family, kappa and p of `shape` are used. Choosing it from the same data would flatter
    them: see `shape_to_test`.
    """
    check_option(kind, TEST_KINDS)
    observed = replicates.observed
    if len(observed.gamma) < _FEWEST_LAGS:
        raise PepitaError("The test needs at least 3 lags with pairs.").advising(
            Remedy("Use more lags, or longer ones.", needs="LAGS MAX_LAG")
        )
    if kind == "permutation":
        null_semivariances = replicates.permuted(count, seed, progress)
    else:
        null_semivariances = replicates.independent(count, seed, progress)
    areas = fitted_areas(observed, np.column_stack([observed.gamma, null_semivariances]), shape)
    return DependenceTest(
        kind=kind,
        statistic=float(areas[0]),
        null=areas[1:],
        variogram=observed,
        envelope=replicates.envelope(null_semivariances),
        notes=tuple(replicates.notes),
    )


def shape_to_test(model: Model, supplied_by_user: bool) -> Structure:
    """The model's first structure if the user chose its shape, and otherwise the spherical.

    A family, or a kappa, that was chosen from these same data would flatter the test.
    """
    if not model.structures:
        return SPHERICAL
    structure = model.structures[0]
    named_by_user = not model.fitted.get("automatic") and structure.kappa is None
    return structure if supplied_by_user or named_by_user else SPHERICAL


def no_class_note() -> Message:
    """The note that says why the indexes have no class."""
    return Message(
        "The test finds no dependence, so the indexes get no class: values like these can arise "
        "by chance."
    )


def fitted_areas(
    variogram: Variogram, semivariances: np.ndarray, shape: Structure = SPHERICAL
) -> np.ndarray:
    """The ADE of a pair-weighted fit to each column of `semivariances`, at the variogram's lags.

    At each range of a grid the two sills have a closed form, so all the fits are a few products.
    Let g be a column, u the structure's gamma for a partial sill of 1, and E a mean over the lags,
    weighted by their pairs. The least-squares fit of `nugget + psill u` to g has

        psill     = max(0, (E[u g] - E[u] E[g]) / var(u))
        nugget    = E[g] - psill E[u]
        explained = E[g]² + psill² var(u)

    Where that nugget is negative, the fit goes through the origin instead:

        psill     = max(0, E[u g] / E[u²])
        explained = psill² E[u²]

    The misfit is E[g²] - explained, so the best range explains most. ADE = FM psill range.

    Ranges between the first two lags all fit alike. Of equal fits the longest range is taken, which
    claims the smallest partial sill.
    """
    if not FAMILIES[shape.family].has_sill:
        shape = SPHERICAL
    ranges = np.linspace(variogram.distance[0], variogram.lags.max_lag, _RANGE_COUNT + 1)[1:]
    expectation = ExpectedVariogram([variogram], anisotropic=False)
    structures = [replace(shape, ratio=1.0, range=trial_range) for trial_range in ranges.tolist()]
    # u is (ranges, lags), and its moments are (ranges, 1).
    u = np.array([expectation.unit_gamma(structure) for structure in structures])
    weights = variogram.pairs / variogram.pairs.sum()
    mean_u = (u @ weights)[:, None]
    mean_uu = (u**2 @ weights)[:, None]
    var_u = np.maximum(mean_uu - mean_u**2, 1e-14)

    psills_times_ranges = np.empty(semivariances.shape[1])
    for batch in chunks(semivariances.shape[1], _FITS_PER_BATCH):
        # g is (lags, batch). From `mean_ug` on, the arrays are (ranges, batch).
        g = semivariances[:, batch]
        mean_g = weights @ g
        mean_ug = (u * weights) @ g
        psill = np.maximum((mean_ug - mean_u * mean_g) / var_u, 0)
        through_origin = mean_g < psill * mean_u
        psill = np.where(through_origin, np.maximum(mean_ug / mean_uu, 0), psill)
        explained = np.where(through_origin, psill**2 * mean_uu, mean_g**2 + psill**2 * var_u)
        is_best = explained >= explained.max(axis=0) * (1 - _TIE)
        best = np.where(is_best, ranges[:, None], -np.inf).argmax(axis=0)
        psills_times_ranges[batch] = psill[best, np.arange(len(best))] * ranges[best]
    return psills_times_ranges * model_factor(shape.rho)
