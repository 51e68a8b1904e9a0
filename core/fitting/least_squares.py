"""Fitting a model to empirical variograms. Sills are linear, so only the rest is searched."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import nnls

from ..messages import PepitaError
from ..model.model import Model
from ..model.structure import Structure
from ..progress import Progress
from ..variogram.empirical import Variogram
from .optimiser import Effort, Optimiser
from .shapes import RangeLimits, Shapes
from .specification import Specification

# The objective is a logarithm, so these are relative.
_EFFORT = Effort(grid_points=400, polished=3, tolerance=1e-11, rival_margin=1.0)


def _gauss(count: int) -> tuple[np.ndarray, np.ndarray]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


class Expectation:
    """What each lag of some variograms estimates, under a given structure.

    That is gamma averaged over the lag's sector of directions. New-1 and New-2 also mix in the
    other lags, by the pairs that are there.
    """

    def __init__(self, variograms: Sequence[Variogram], anisotropic: bool) -> None:
        turns, self._weights = _gauss(12 if anisotropic and variograms[0].bearings is None else 1)
        vectors = []
        for variogram in variograms:
            way, reach = variogram.direction, variogram.lag[:, None]
            if variogram.bearings is not None:
                vectors.append(reach * np.exp(1j * variogram.bearings[:, None]))
                continue
            middle, half = (way.azimuth, way.tolerance) if way else (0.0, 90.0)
            band = way.bandwidth if way and way.bandwidth else math.inf
            opening = np.minimum(math.radians(half), np.arcsin(np.minimum(band / reach, 1)))
            vectors.append(reach * np.exp(1j * (math.radians(middle) + opening * (2 * turns - 1))))
        steps, shares = (
            np.concatenate(vectors),
            [v.shares for v in variograms if v.shares is not None],
        )
        self._dx, self._dy = steps.imag.copy(), steps.real.copy()
        self._shares = block_diag(*shares) if shares else None

    def unit_gamma(self, structure: Structure) -> np.ndarray:
        """For a partial sill of 1."""
        own = (1 - structure.rho(structure.reduced(self._dx, self._dy))) @ self._weights
        return own if self._shares is None else self._shares @ own

    def gamma(self, model: Model) -> np.ndarray:
        parts = (s.psill * self.unit_gamma(s) for s in model.structures)
        return sum(parts, np.full(len(self._dx), model.nugget))


def expected_gamma(model: Model, variogram: Variogram, distances: np.ndarray) -> np.ndarray:
    """The curve to draw through a variogram's points, on the variogram's own scale."""
    if variogram.shares is not None:
        at_lags = Expectation([variogram], model.anisotropic).gamma(model)
        return np.interp(distances, np.r_[0, variogram.upper], np.r_[model.nugget, at_lags])
    curve = replace(variogram, lag=distances, upper=distances)
    return Expectation([curve], model.anisotropic).gamma(model) / variogram.to_data_units


class LeastSquares:
    def __init__(self, variograms: Sequence[Variogram], spec: Specification, method: str) -> None:
        self.spec, self.method = spec, method
        self._transform = variograms[0].transform
        self._expect = Expectation(variograms, any(term.ratio != 1 for term in spec.terms))
        gamma = np.concatenate([v.gamma * v.to_data_units for v in variograms])
        pairs = np.concatenate([v.pairs for v in variograms]).astype(float)
        distance = np.concatenate([v.distance for v in variograms])
        if len(gamma) < spec.free_count:
            raise PepitaError(
                "Only {lags} of the lags hold pairs, too few for {count} parameters. Use more "
                "lags or a larger maximum lag, or fit by likelihood.",
                lags=len(gamma),
                count=spec.free_count,
            )
        if not (gamma > 0).any():
            raise PepitaError(
                "The variogram is zero at every lag, so no model can be fitted to it. When most "
                "values are equal, use Matheron's estimator."
            )
        self._unit = float(np.abs(gamma).mean())
        self._gamma = gamma / self._unit
        weights = {"ols": np.ones(len(gamma)), "pairs_over_lag2": pairs / distance**2}
        self._weights = weights.get(method, pairs)
        self._roots = np.sqrt(self._weights / self._weights.sum())
        self._free = np.array([sill is None for sill in spec.sills])
        self._held = np.array([sill or 0.0 for sill in spec.sills]) / self._unit

    def objective(self, model: Model) -> float:
        """The method's sum of squares, in the data's units."""
        misfit = self._misfit(self._expect.gamma(model) / self._unit) * self._weights.sum()
        return misfit if self.method == "cressie" else misfit * self._unit**2

    def fit(self, limits: RangeLimits, progress: Progress = None) -> Model:
        shapes = Shapes(self.spec.terms, limits, ranges=20)

        def objective(point: np.ndarray) -> float:
            return math.log(self._best_sills(shapes.structures(point))[1] + 1e-20)

        structures = shapes.structures(
            shapes.search(Optimiser(objective, shapes.axes, _EFFORT, progress))
        )
        found = self._best_sills(structures)[0] * self._unit
        nugget, *psills = (
            float(sill) if held is None else held for sill, held in zip(found, self.spec.sills)
        )
        fitted = tuple(replace(s, psill=psill) for s, psill in zip(structures, psills))
        return self.spec.model(nugget, fitted, self._transform)

    def _misfit(self, fitted: np.ndarray) -> float:
        if self.method == "cressie":
            return float(
                np.sum((self._roots * (self._gamma / np.maximum(fitted, 1e-100) - 1)) ** 2)
            )
        return float(np.sum((self._roots * (self._gamma - fitted)) ** 2))

    def _best_sills(self, structures: Sequence[Structure]) -> tuple[np.ndarray, float]:
        design = np.column_stack(
            [np.ones(len(self._gamma)), *map(self._expect.unit_gamma, structures)]
        )
        sills = self._linear(design, self._gamma, self._roots)
        misfit = self._misfit(design @ sills)
        # Cressie's criterion has the model in the denominator: Gauss-Newton from the linear fit.
        for _ in range(30 if self.method == "cressie" else 0):
            fitted = np.maximum(design @ sills, 1e-9)
            observed = np.where(np.abs(self._gamma) > 1e-9, self._gamma, 1e-9)
            slope = np.abs(observed) / fitted**2
            move = (
                self._linear(design, 2 * fitted - fitted**2 / observed, self._roots * slope) - sills
            )
            trials = [sills + size * move for size in (1, 0.5, 0.1)]
            misfits = [self._misfit(design @ trial) for trial in trials]
            if min(misfits) >= misfit * (1 - 1e-12):
                break
            sills, misfit = trials[int(np.argmin(misfits))], min(misfits)
        return sills, misfit

    def _linear(self, design: np.ndarray, wanted: np.ndarray, roots: np.ndarray) -> np.ndarray:
        sills = self._held.copy()
        if self._free.any():
            columns = design[:, self._free] * roots[:, None]
            norms = np.maximum(np.linalg.norm(columns, axis=0), 1e-100)
            rest = (wanted - design @ self._held) * roots
            sills[self._free] = nnls(columns / norms, rest, maxiter=200)[0] / norms
        return sills
