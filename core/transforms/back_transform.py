"""From a normal distribution on the kriging scale to the data's units, within the bounds.

Whatever would pass a bound lands on it. Means, limits, probabilities and realisations all go
through this one function, g. With z standard normal, the value at a target is

    g(centre + deviation z)

where `centre` is the kriged estimate, and `deviation` the root of the kriging variance. It is flat
below the score z = a, where it meets the floor, and above z = b, where it meets the ceiling.
`phi` is the normal density, and `Phi` its integral, which scipy calls `ndtr`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np
from scipy.special import ndtr

from ..progress import chunks
from .normal_scores import normal_density
from .transform import Transform

Moments = tuple[np.ndarray, np.ndarray]
"""Means and variances."""

# Integrals take so many of Gauss-Legendre's points between two kinks. Each costs one more g.
_QUADRATURE_POINTS = 48
_LEGENDRE_POINTS, _LEGENDRE_WEIGHTS = np.polynomial.legendre.leggauss(_QUADRATURE_POINTS)
# They cover so many standard deviations on each side. More would spread the points thinly.
_TAIL = 8.0
# So many targets are worked together by a closed form. More would outgrow the cache.
_TARGETS_AT_ONCE = 16_384
# Fewer are integrated together, since each has many points.
_INTEGRALS_AT_ONCE = 2048
# The exponential of more than this may overflow.
_LARGEST_EXPONENT = 700


@dataclass(frozen=True)
class BackTransform:
    """The function g: a transform's inverse, clipped to bounds in the data's units."""

    transform: Transform
    floor: float = -math.inf
    ceiling: float = math.inf

    @property
    def bounded(self) -> bool:
        return math.isfinite(self.floor) or math.isfinite(self.ceiling)

    @property
    def linear(self) -> bool:
        """Whether it leaves every value as it is."""
        return self.transform.is_identity and not self.bounded

    def __call__(self, values: np.ndarray) -> np.ndarray:
        values = self.transform.inverse(values)
        return np.clip(values, self.floor, self.ceiling) if self.bounded else values

    def unbiased(
        self, centre: np.ndarray, variance: np.ndarray, lagrange: np.ndarray
    ) -> np.ndarray:
        """The centre, moved so that the mean in the data's units has no bias.

        A prediction from an estimated mean varies more, by twice the Lagrange term, than one from
        a known mean, and a curved inverse turns that into bias. The cure is

            centre - lagrange g'' / g',  where  g'' / g' = (1 - lambda) / (value + shift)^lambda

        It is exact for the log, whose mean is then `exp(centre + variance / 2 - lagrange)`, and of
        the first order for other powers.
        """
        power = self.transform.power
        if power is None:
            return centre
        value_to_power = np.maximum(self.transform.pivot**power + power * centre, 0)
        # Its root mean square keeps the curvature finite where the values near zero.
        root_mean_square = np.sqrt(value_to_power**2 + power**2 * variance)
        curvature = (1 - power) / np.maximum(root_mean_square, 1e-300)
        if power < 0:
            # Only the part of the distribution below the top is curved.
            curvature *= ndtr(_score(self.transform.transformed_top, centre, variance))
        return centre - lagrange * curvature

    def moments(self, centre: np.ndarray, variance: np.ndarray) -> Moments:
        """The mean and the variance in the data's units, for arrays of any one shape."""
        if self.linear:
            return centre, variance
        method, batch_size = self._method_for_moments()
        centres = centre.ravel()
        variances = variance.ravel()
        moments = np.empty((2, centre.size))
        for batch in chunks(centre.size, batch_size):
            moments[:, batch] = method(centres[batch], variances[batch])
        mean, value_variance = moments.reshape(2, *centre.shape)
        mean = np.clip(mean, self.floor, self.ceiling)
        value_variance = np.maximum(value_variance, 0)

        if self.transform.is_identity:
            # The samples are within the bounds already, so the kriged value is their own mean.
            # It is only clipped, and its variance is its expected squared error.
            clipped = self(centre)
            value_variance = value_variance + (mean - clipped) ** 2
            # The model or the bound is wrong by what was cut off, so that counts as error too.
            # Otherwise the variance would vanish just where the two disagree most.
            value_variance = value_variance + (centre - clipped) ** 2
            mean = clipped
        is_certain = variance == 0
        if is_certain.any():
            mean = np.where(is_certain, self(centre), mean)
            value_variance = np.where(is_certain, 0, value_variance)
        return mean, value_variance

    def _method_for_moments(self) -> tuple[Callable[[np.ndarray, np.ndarray], Moments], int]:
        """A function of flat centres and variances, and how many to give it at once."""
        table = self.transform.table
        if table is not None:
            return partial(table.moments, floor=self.floor, ceiling=self.ceiling), _TARGETS_AT_ONCE
        if self.transform.power in (None, 0.5):
            return self._quadratic_moments, _TARGETS_AT_ONCE
        if self.transform.power == 0:
            return self._lognormal_moments, _TARGETS_AT_ONCE
        return self._integrated_moments, _INTEGRALS_AT_ONCE

    def _scores_of_bounds(
        self, centre: np.ndarray, variance: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The scores a and b. Either may be infinite."""
        floor, ceiling = self.transform.forward(np.array([self.floor, self.ceiling]))
        return _score(floor, centre, variance), _score(ceiling, centre, variance)

    def _quadratic_moments(self, centre: np.ndarray, variance: np.ndarray) -> Moments:
        """The closed form for no transform, or the square root.

        Between a and b the value is `base + slope z + bend z²`. Its moments there come from those
        of the normal density, `m_k = integral of z^k phi(z)`, which follow from one another:

            m_k = (k - 1) m_(k-2) + a^(k-1) phi(a) - b^(k-1) phi(b)
        """
        deviation = np.sqrt(variance)
        if self.transform.power is None:
            base = centre
            slope = deviation
            bend = np.zeros_like(variance)
        else:
            root = self.transform.pivot**0.5 + centre / 2
            base = root**2 - self.transform.shift
            slope = root * deviation
            bend = variance / 4

        a, b = (np.clip(end, -_TAIL, _TAIL) for end in self._scores_of_bounds(centre, variance))
        chance_below = ndtr(a)
        chance_above = ndtr(-b)
        phi_a = normal_density(a)
        phi_b = normal_density(b)
        m1 = phi_a - phi_b
        m2 = 1 - chance_below - chance_above + a * phi_a - b * phi_b
        m3 = 2 * m1 + a * a * phi_a - b * b * phi_b
        m4 = 3 * m2 + a * a * a * phi_a - b * b * b * phi_b

        # The value less `base`: on the two flat parts, and its first two moments.
        low = a * (slope + bend * a)
        high = b * (slope + bend * b)
        first = slope * m1 + bend * m2 + chance_below * low + chance_above * high
        second_between = slope * (slope * m2 + 2 * bend * m3) + bend**2 * m4
        second = second_between + chance_below * low**2 + chance_above * high**2

        # Wholly beyond a bound, the polynomial no longer describes the function.
        is_flat = a == b
        mean = np.where(is_flat, self(centre), base + first)
        return mean, np.where(is_flat, 0, second - first**2)

    def _lognormal_moments(self, centre: np.ndarray, variance: np.ndarray) -> Moments:
        """The closed form for the log.

        With `X = value + shift`, which the bounds hold between `low` and `high`:

            E[X^k] = exp(k centre + k² variance / 2) (Phi(b - k deviation) - Phi(a - k deviation))
                     + Phi(a) low^k + Phi(-b) high^k
        """
        shift = self.transform.shift
        deviation = np.sqrt(variance)
        if self.floor + shift <= 0 and math.isinf(self.ceiling):
            # No value can reach a bound.
            with np.errstate(over="ignore"):
                mean = np.exp(centre + variance / 2)
                return mean - shift, mean**2 * np.expm1(variance)

        a, b = self._scores_of_bounds(centre, variance)
        low = max(self.floor + shift, 0)
        # An infinite ceiling has no chance, and zero times infinity would be NaN.
        high = np.nan_to_num(self.ceiling + shift, posinf=0)

        def moment(k: int) -> np.ndarray:
            unbounded = np.exp(np.minimum(k * centre + k * k * variance / 2, _LARGEST_EXPONENT))
            share_between = ndtr(b - k * deviation) - ndtr(a - k * deviation)
            return unbounded * share_between + ndtr(a) * low**k + ndtr(-b) * high**k

        first = moment(1)
        return first - shift, moment(2) - first**2

    def _integrated_moments(self, centre: np.ndarray, variance: np.ndarray) -> Moments:
        """The moments for any other power, by Gauss-Legendre quadrature between the kinks of g.

        Each flat part is one more point, with all its chance. Gauss-Hermite would straddle the
        kinks.
        """
        ends = self._scores_of_bounds(centre, variance)
        a, b = (np.clip(end, -_TAIL, _TAIL)[:, None] for end in ends)
        kinks = [a, b]
        if math.isfinite(self.transform.top):
            top = _score(self.transform.transformed_top, centre, variance)
            kinks = [a, np.clip(top[:, None], a, b), b]

        half_widths = [(stop - start) / 2 for start, stop in zip(kinks, kinks[1:])]
        z = np.hstack(
            [start + half * (_LEGENDRE_POINTS + 1) for start, half in zip(kinks, half_widths)]
        )
        dz = np.hstack([half * _LEGENDRE_WEIGHTS for half in half_widths])
        weights = np.hstack([dz * normal_density(z), ndtr(a), ndtr(-b)])
        weights /= weights.sum(axis=1, keepdims=True)
        values = self(centre[:, None] + np.sqrt(variance)[:, None] * np.hstack([z, a, b]))
        mean = (weights * values).sum(axis=1)
        return mean, (weights * (values - mean[:, None]) ** 2).sum(axis=1)


def _score(value: np.ndarray, centre: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """The z at which each distribution has this value, on the kriging scale."""
    return (value - centre) / np.maximum(np.sqrt(variance), 1e-150)
