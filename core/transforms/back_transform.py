"""From a normal distribution on the kriging scale to the data's units, within the bounds.

Whatever would pass a bound lands on it. Means, limits, probabilities and realisations all go
through this one function.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from ..linalg.routines import product
from ..progress import chunks
from .transform import Transform

Moments = tuple[np.ndarray, np.ndarray]
"""Means and variances."""

_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(48)
# Standard deviations either side of the centre that the integrals cover.
_TAIL = 8.0
_SCORES = np.linspace(-9, 9, 73)
_HERMITE_TERMS = 14


@dataclass(frozen=True)
class BackTransform:
    transform: Transform
    floor: float = -math.inf
    ceiling: float = math.inf

    @property
    def bounded(self) -> bool:
        return math.isfinite(self.floor) or math.isfinite(self.ceiling)

    @property
    def linear(self) -> bool:
        return self.transform.is_identity and not self.bounded

    def __call__(self, values: np.ndarray) -> np.ndarray:
        values = self.transform.inverse(values)
        return np.clip(values, self.floor, self.ceiling) if self.bounded else values

    def unbiased(
        self, centre: np.ndarray, variance: np.ndarray, lagrange: np.ndarray
    ) -> np.ndarray:
        """The centre, moved so that the mean in the data's units has no bias.

        A prediction from an estimated mean varies more, by twice the Lagrange term, than one from
        a known mean, and a curved inverse turns that into bias. The cure is exact for the log,
        `exp(m + s2 / 2 - mu)`, and of the first order for other powers.
        """
        power = self.transform.power
        if power is None:
            return centre
        level = np.maximum(self.transform.pivot**power + power * centre, 0)
        # The inverse's second derivative over its first, kept finite where the values near zero.
        curvature = (1 - power) / np.maximum(np.sqrt(level**2 + power**2 * variance), 1e-300)
        if power < 0:
            curvature *= ndtr(_score(self.transform.forward(self.transform.top), centre, variance))
        return centre - lagrange * curvature

    def moments(self, centre: np.ndarray, variance: np.ndarray) -> Moments:
        if self.linear:
            return centre, variance
        power = self.transform.power
        method: Any = {None: self._polynomial, 0.5: self._polynomial, 0: self._lognormal}.get(power)
        if (table := self.transform.table) is not None:
            method = partial(table.moments, floor=self.floor, ceiling=self.ceiling)
        result, flat = np.empty((2, centre.size)), (centre.ravel(), variance.ravel())
        for part in chunks(centre.size, 16_384 if method else 2048):
            result[:, part] = (method or self._integrated)(flat[0][part], flat[1][part])
        certain = variance == 0
        mean, variance = result.reshape(2, *centre.shape)
        mean, variance = np.clip(mean, self.floor, self.ceiling), np.maximum(variance, 0)
        if self.transform.is_identity:
            # The samples are within the bounds already, so the kriged value is their own mean.
            mean, variance = self(centre), variance + (mean - self(centre)) ** 2
        if certain.any():
            mean, variance = np.where(certain, self(centre), mean), np.where(certain, 0, variance)
        return mean, variance

    def variance_of_mean(
        self, centre: np.ndarray, variance: np.ndarray, shared: np.ndarray, shares: np.ndarray
    ) -> np.ndarray:
        """Of the weighted mean of each block's back-transformed points.

        The points are (blocks, points), and `shared`, (blocks, points, points), holds their
        covariances less the nugget, which averages out. Expanded in Hermite polynomials, two
        points have the covariance `sum(a_k b_k correlation^k)`.
        """
        deviation = np.sqrt(np.maximum(variance, 1e-300))
        values = self(centre[..., None] + deviation[..., None] * _SCORES) - self(centre)[..., None]
        terms = product(values.reshape(-1, len(_SCORES)), _hermite_table()).T
        correlation = np.clip(shared / deviation[:, :, None] / deviation[:, None], -1, 1)
        total, raised = np.zeros(len(centre)), np.ones_like(correlation)
        for term in terms.reshape(-1, *centre.shape) * shares:
            raised *= correlation
            total += np.einsum("bi,bi->b", np.einsum("bij,bj->bi", raised, term), term)
        return np.maximum(total, 0)

    def _ends(self, centre: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The normal scores below and above which the function is flat."""
        low, high = self.transform.forward(np.array([self.floor, self.ceiling]))
        return _score(low, centre, variance), _score(high, centre, variance)

    def _polynomial(self, centre: np.ndarray, variance: np.ndarray) -> Moments:
        """No transform, or the square root: the value is `base + slope z + bend z^2`."""
        deviation = np.sqrt(variance)
        base, slope, bend = centre, deviation, 0 * variance
        if self.transform.power is not None:
            root = self.transform.pivot**0.5 + centre / 2
            base, slope, bend = root**2 - self.transform.shift, root * deviation, variance / 4
        a, b = (np.clip(end, -_TAIL, _TAIL) for end in self._ends(centre, variance))
        below, above, at_a, at_b = ndtr(a), ndtr(-b), _density(a), _density(b)
        # The normal's moments between the two ends.
        m1 = at_a - at_b
        m2 = 1 - below - above + a * at_a - b * at_b
        m3 = 2 * m1 + a * a * at_a - b * b * at_b
        m4 = 3 * m2 + a * a * a * at_a - b * b * b * at_b
        low, high = a * (slope + bend * a), b * (slope + bend * b)
        first = slope * m1 + bend * m2 + below * low + above * high
        second = slope * (slope * m2 + 2 * bend * m3) + bend**2 * m4
        variance = second + below * low**2 + above * high**2 - first**2
        # Wholly beyond an end, the polynomial no longer describes the function.
        return np.where(a == b, self(centre), base + first), np.where(a == b, 0, variance)

    def _lognormal(self, centre: np.ndarray, variance: np.ndarray) -> Moments:
        shift, deviation = self.transform.shift, np.sqrt(variance)
        if self.floor + shift <= 0 and math.isinf(self.ceiling):
            with np.errstate(over="ignore"):
                mean = np.exp(centre + variance / 2)
                return mean - shift, mean**2 * np.expm1(variance)
        a, b = self._ends(centre, variance)
        low, high = max(self.floor + shift, 0), np.nan_to_num(self.ceiling + shift, posinf=0)
        first, second = (
            np.exp(np.minimum(k * centre + k * k * variance / 2, 700))
            * (ndtr(b - k * deviation) - ndtr(a - k * deviation))
            + ndtr(a) * low**k
            + ndtr(-b) * high**k
            for k in (1, 2)
        )
        return first - shift, second - first**2

    def _integrated(self, centre: np.ndarray, variance: np.ndarray) -> Moments:
        """Gauss-Legendre between the kinks, and each flat part as one lump. Gauss-Hermite would
        straddle them."""
        a, b = (np.clip(end, -_TAIL, _TAIL)[:, None] for end in self._ends(centre, variance))
        edges = [a, b]
        if math.isfinite(self.transform.top):
            top = _score(self.transform.forward(self.transform.top), centre, variance)
            edges.insert(1, np.clip(top[:, None], a, b))
        halves = [(start, (end - start) / 2) for start, end in zip(edges, edges[1:])]
        z = np.hstack([start + half * (_NODES + 1) for start, half in halves])
        widths = np.hstack([half * _NODE_WEIGHTS for _, half in halves])
        weights = np.hstack([widths * _density(z), ndtr(a), ndtr(-b)])
        weights /= weights.sum(axis=1, keepdims=True)
        values = self(centre[:, None] + np.sqrt(variance)[:, None] * np.hstack([z, a, b]))
        mean = (weights * values).sum(axis=1)
        return mean, (weights * (values - mean[:, None]) ** 2).sum(axis=1)


def _score(value: np.ndarray, centre: np.ndarray, variance: np.ndarray) -> np.ndarray:
    return (value - centre) / np.maximum(np.sqrt(variance), 1e-150)


def _density(z: np.ndarray) -> np.ndarray:
    return np.exp(-z * z / 2) / math.sqrt(2 * math.pi)


@cache
def _hermite_table() -> np.ndarray:
    """Turns a function's values at the scores into its normalised coefficients, from the first."""
    polynomials = np.polynomial.hermite_e.hermevander(_SCORES, _HERMITE_TERMS)[:, 1:]
    norms = np.sqrt(np.cumprod(np.arange(1.0, _HERMITE_TERMS + 1)))
    return polynomials / norms * (_density(_SCORES) / _density(_SCORES).sum())[:, None]
