"""Fitting a model to experimental variograms, by least squares.

Let g be the m lags' semivariances, and w their weights: 1, the pairs, or the pairs over the lag
squared. The model's gamma is linear in its sills,

    gamma = design @ sills

where `design` is (m, 1 + structures): a column of ones for the nugget, and then each structure's
gamma for a partial sill of 1. The misfit is

    sum(w (g - gamma)²) / sum(w),    or for Cressie's criterion    sum(w (g / gamma - 1)²) / sum(w)

So only the shapes are searched. At each, non-negative least squares gives the best sills.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import nnls

from ..messages import PepitaError, Remedy
from ..model.model import Model
from ..model.structure import Structure
from ..progress import Progress
from ..variogram.empirical import Variogram
from .optimiser import Effort, Optimiser
from .shapes import RangeLimits, Shapes
from .specification import Specification

# An evaluation is cheap, so the search is far denser than a likelihood's. The objective is the log
# of the misfit, so the tolerance and the margin are relative.
_EFFORT = Effort(grid_points=400, polish_count=3, tolerance=1e-11, rival_margin=1.0)
_COARSE_RANGE_COUNT = 20
# The directions that an anisotropic model is averaged over in a lag's sector. More would follow a
# thin ellipse better, and slow every evaluation in proportion.
_DIRECTIONS_PER_SECTOR = 12
# This only bounds the cost where the steps for Cressie's criterion do not settle by themselves.
_MOST_GAUSS_NEWTON_STEPS = 30
# Each step is tried at these fractions of its length, since a whole one may overshoot.
_STEP_FRACTIONS = (1, 0.5, 0.1)


class ExpectedVariogram:
    """What each lag of some experimental variograms estimates, under a given model.

    That is gamma averaged over the lag's sector of directions, by Gauss-Legendre quadrature. The
    estimators New-1 and New-2 also mix in the other lags, by the pairs that are there.
    """

    def __init__(self, variograms: Sequence[Variogram], anisotropic: bool) -> None:
        over_sectors = anisotropic and variograms[0].bearings is None
        nodes, self._node_weights = _gauss_legendre(_DIRECTIONS_PER_SECTOR if over_sectors else 1)
        vectors = np.concatenate([_lag_vectors(variogram, nodes) for variogram in variograms])
        self._dx = vectors.imag.copy()
        self._dy = vectors.real.copy()
        mixings = [variogram.shares for variogram in variograms if variogram.shares is not None]
        self._lag_mixing = block_diag(*mixings) if mixings else None
        self._unfolded = variograms[0].unfolded

    def unit_gamma(self, structure: Structure) -> np.ndarray:
        """The structure's expected semivariance at each lag, for a partial sill of 1."""
        correlations = structure.rho(structure.reduced(self._dx, self._dy), self._unfolded)
        gamma = (1 - correlations) @ self._node_weights
        return gamma if self._lag_mixing is None else self._lag_mixing @ gamma

    def gamma(self, model: Model) -> np.ndarray:
        """The model's expected semivariance at each lag."""
        gamma = np.full(len(self._dx), model.nugget)
        for structure in model.structures:
            gamma = gamma + structure.psill * self.unit_gamma(structure)
        return gamma


def _gauss_legendre(count: int) -> tuple[np.ndarray, np.ndarray]:
    """The nodes and weights of Gauss-Legendre quadrature from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _lag_vectors(variogram: Variogram, nodes: np.ndarray) -> np.ndarray:
    """(lags, nodes): separations across each lag's sector, as complex numbers north + i east."""
    lags = variogram.lag[:, None]
    if variogram.bearings is not None:
        # Each row is one pair, which has a direction of its own.
        return lags * np.exp(1j * variogram.bearings[:, None])
    direction = variogram.direction
    azimuth = direction.azimuth if direction else 0.0
    tolerance = direction.tolerance if direction else 90.0
    bandwidth = direction.bandwidth if direction and direction.bandwidth else math.inf
    # A bandwidth narrows the sector at long lags.
    half_angles = np.minimum(math.radians(tolerance), np.arcsin(np.minimum(bandwidth / lags, 1)))
    return lags * np.exp(1j * (math.radians(azimuth) + half_angles * (2 * nodes - 1)))


def expected_gamma(model: Model, variogram: Variogram, distances: np.ndarray) -> np.ndarray:
    """The model's curve to draw through an experimental variogram, in that variogram's units."""
    if variogram.shares is not None:
        # An estimator that mixes lags has an expectation only at the lags themselves.
        at_lags = ExpectedVariogram([variogram], model.anisotropic).gamma(model)
        return np.interp(distances, np.r_[0, variogram.upper], np.r_[model.nugget, at_lags])
    at_distances = replace(variogram, lag=distances, upper=distances)
    return (
        ExpectedVariogram([at_distances], model.anisotropic).gamma(model) / variogram.to_data_units
    )


class LeastSquares:
    """The fit of one specification to some experimental variograms, by one of the `METHODS`.

    Inside, semivariances and sills are in units of the mean semivariance, so that no tolerance
    depends on the data's unit.
    """

    def __init__(
        self, variograms: Sequence[Variogram], specification: Specification, method: str
    ) -> None:
        self._specification = specification
        self._is_cressie = method == "cressie"
        self._transform = variograms[0].transform
        self._expectation = ExpectedVariogram(variograms, specification.anisotropic)
        semivariances = np.concatenate(
            [variogram.gamma * variogram.to_data_units for variogram in variograms]
        )
        _check_semivariances(semivariances, specification)
        self._unit = float(np.abs(semivariances).mean())
        self._semivariances = semivariances / self._unit
        self._weights = _lag_weights(variograms, method)
        self._root_weights = np.sqrt(self._weights / self._weights.sum())
        self._sill_is_free = np.array([sill is None for sill in specification.sills])
        self._held_sills = np.array([sill or 0.0 for sill in specification.sills]) / self._unit

    def objective(self, model: Model) -> float:
        """The method's sum of squares, in the data's units."""
        gamma = self._expectation.gamma(model) / self._unit
        sum_of_squares = self._misfit(gamma) * self._weights.sum()
        return sum_of_squares if self._is_cressie else sum_of_squares * self._unit**2

    def fit(self, limits: RangeLimits, progress: Progress = None) -> Model:
        """The model with the least misfit, by a global search."""
        shapes = Shapes(self._specification.terms, limits, _COARSE_RANGE_COUNT)

        def log_misfit(point: np.ndarray) -> float:
            _, misfit = self._best_sills(shapes.structures(point))
            return math.log(misfit + 1e-20)

        best_point = shapes.search(Optimiser(log_misfit, shapes.coordinates, _EFFORT, progress))
        structures = shapes.structures(best_point)
        estimates = self._best_sills(structures)[0] * self._unit
        # A held sill is taken as it was given, since the change of unit may have rounded it.
        nugget, *psills = (
            float(estimate) if held_sill is None else held_sill
            for estimate, held_sill in zip(estimates, self._specification.sills)
        )
        fitted_structures = tuple(
            replace(structure, psill=psill) for structure, psill in zip(structures, psills)
        )
        return self._specification.model(nugget, fitted_structures, self._transform)

    def _misfit(self, gamma: np.ndarray) -> float:
        """The weighted mean square of the lags' residuals from a model's gamma."""
        if self._is_cressie:
            residuals = self._semivariances / np.maximum(gamma, 1e-100) - 1
        else:
            residuals = self._semivariances - gamma
        return float(np.sum((self._root_weights * residuals) ** 2))

    def _best_sills(self, structures: Sequence[Structure]) -> tuple[np.ndarray, float]:
        """The best nugget and partial sills for structures of these shapes, and their misfit."""
        unit_gammas = [self._expectation.unit_gamma(structure) for structure in structures]
        design = np.column_stack([np.ones(len(self._semivariances)), *unit_gammas])
        sills = self._linear_fit(design, self._semivariances, self._root_weights)
        if self._is_cressie:
            return self._cressie_fit(design, sills)
        return sills, self._misfit(design @ sills)

    def _cressie_fit(self, design: np.ndarray, sills: np.ndarray) -> tuple[np.ndarray, float]:
        """The sills that minimise Cressie's criterion, by Gauss-Newton from these, and the misfit.

        The criterion has the model in the denominator. Near the present `gamma`, a residual is

            g / new_gamma - 1  ≈  (g / gamma²) (2 gamma - gamma² / g - new_gamma)

        so each step is a linear fit to `target = 2 gamma - gamma² / g`, with the roots of the
        weights times `slope = |g| / gamma²`.
        """
        misfit = self._misfit(design @ sills)
        g = np.where(np.abs(self._semivariances) > 1e-9, self._semivariances, 1e-9)
        for _ in range(_MOST_GAUSS_NEWTON_STEPS):
            gamma = np.maximum(design @ sills, 1e-9)
            target = 2 * gamma - gamma**2 / g
            slope = np.abs(g) / gamma**2
            step = self._linear_fit(design, target, self._root_weights * slope) - sills
            trials = [sills + fraction * step for fraction in _STEP_FRACTIONS]
            trial_misfits = [self._misfit(design @ trial) for trial in trials]
            if min(trial_misfits) >= misfit * (1 - 1e-12):
                break
            sills = trials[int(np.argmin(trial_misfits))]
            misfit = min(trial_misfits)
        return sills, misfit

    def _linear_fit(
        self, design: np.ndarray, target: np.ndarray, root_weights: np.ndarray
    ) -> np.ndarray:
        """The sills, none negative, that minimise `|root_weights (target - design @ sills)|`."""
        sills = self._held_sills.copy()
        if self._sill_is_free.any():
            columns = design[:, self._sill_is_free] * root_weights[:, None]
            norms = np.maximum(np.linalg.norm(columns, axis=0), 1e-100)
            remainder = (target - design @ self._held_sills) * root_weights
            sills[self._sill_is_free] = nnls(columns / norms, remainder, maxiter=200)[0] / norms
        return sills


def _check_semivariances(semivariances: np.ndarray, specification: Specification) -> None:
    """Refuses an experimental variogram that cannot determine the specification."""
    if len(semivariances) < specification.free_count:
        raise PepitaError(
            "Only {lags} of the lags hold pairs, too few for {count} parameters.",
            lags=len(semivariances),
            count=specification.free_count,
        ).advising(
            Remedy("Use more lags or a larger maximum lag.", needs="LAGS MAX_LAG"),
            Remedy("A fit by likelihood needs no lags.", needs="METHOD"),
        )
    if not (semivariances > 0).any():
        raise PepitaError(
            "The variogram is zero at every lag, so no model can be fitted to it. When most "
            "values are equal, use Matheron's estimator."
        )


def _lag_weights(variograms: Sequence[Variogram], method: str) -> np.ndarray:
    """The weight w of each lag of the variograms."""
    pairs = np.concatenate([variogram.pairs for variogram in variograms]).astype(float)
    if method == "ols":
        return np.ones(len(pairs))
    if method == "pairs_over_lag2":
        distances = np.concatenate([variogram.distance for variogram in variograms])
        return pairs / distances**2
    return pairs
