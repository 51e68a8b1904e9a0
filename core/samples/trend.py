"""The columns of the mean: a constant, a polynomial in the coordinates, and a drift."""

from __future__ import annotations

import numpy as np
from scipy.linalg import block_diag, solve_triangular

from ..checks import check_option
from ..messages import PepitaError, phrase
from .samples import Samples

TRENDS = {
    "constant": phrase("Constant"),
    "linear": phrase("Linear"),
    "quadratic": phrase("Quadratic"),
}
_TERMS_BY_DEGREE = (1, 3, 6)


class Trend:
    """The design matrix of the mean, at the samples and at any other places.

    Every column is centred and standardised on the samples: squares of raw UTM lose all precision.
    """

    def __init__(self, samples: Samples, kind: str = "constant") -> None:
        check_option(kind, TRENDS)
        self.degree = list(TRENDS).index(kind)
        self._centre = samples.centre
        self._size = float(samples.sides.max()) or 1.0
        self._means = samples.drift.mean(axis=0)
        deviations = samples.drift.std(axis=0)
        # Divided by infinity, a constant column becomes zeros, which the check below refuses.
        self._deviations = np.where(deviations > 1e-12 * np.abs(self._means), deviations, np.inf)
        self.at_samples = self.columns(samples.xy, samples.drift)
        """(samples, terms): the design matrix at the samples."""
        drift_names = samples.domain.drift_names(samples.covariate_names)
        self._require_full_rank(drift_names)

        # For samples in degrees, the coordinates are metres east and north of their centre.
        x, y = ("x", "y") if samples.frame.centre is None else ("east", "north")
        polynomial_names = ["intercept", x, y, f"{x}^2", f"{x}*{y}", f"{y}^2"]
        self.terms = [*polynomial_names[: _TERMS_BY_DEGREE[self.degree]], *drift_names]
        """The name of each column."""

    @property
    def to_users(self) -> np.ndarray:
        """The matrix that turns these columns' coefficients into those of the raw x, y and drift.

        It is upper triangular.
        """
        a, b = self._centre
        # The columns are the powers of (x - a) / size and (y - b) / size. Each row here is one
        # column's expansion in 1, x, y, x^2, xy and y^2.
        unscaled = np.array(
            [
                [1, 0, 0, 0, 0, 0],
                [-a, 1, 0, 0, 0, 0],
                [-b, 0, 1, 0, 0, 0],
                [a * a, -2 * a, 0, 1, 0, 0],
                [a * b, -b, -a, 0, 1, 0],
                [b * b, 0, -2 * b, 0, 0, 1],
            ]
        )
        degrees = np.array([0, 1, 1, 2, 2, 2])
        polynomial = unscaled / self._size ** degrees[:, None]
        count = _TERMS_BY_DEGREE[self.degree]
        # A column of the drift is (d - mean) / deviation.
        expansions = block_diag(polynomial[:count, :count], np.diag(1 / self._deviations))
        expansions = expansions[: len(self.terms), : len(self.terms)]
        expansions[count:, 0] = -self._means / self._deviations
        return expansions.T

    def from_users(self, coefficients: np.ndarray) -> np.ndarray:
        """These columns' coefficients, from those of the raw x, y and drift."""
        return solve_triangular(self.to_users, coefficients)

    def columns(self, xy: np.ndarray, drift: np.ndarray) -> np.ndarray:
        """The design matrix at these places, (places, terms). `drift` is from `Domain.drift`."""
        columns = [np.ones(len(xy))]
        if self.degree:
            x, y = ((xy - self._centre) / self._size).T
            columns += [x, y] if self.degree == 1 else [x, y, x * x, x * y, y * y]
        return np.column_stack([*columns, (drift - self._means) / self._deviations])

    def residuals(self, values: np.ndarray) -> np.ndarray:
        """What least squares leaves of the values, or of each of their columns."""
        centred = values - values.mean(axis=0)
        if self.at_samples.shape[1] == 1:
            return centred
        basis, _ = np.linalg.qr(self.at_samples)
        return centred - basis @ (basis.T @ centred)

    def _require_full_rank(self, drift_names: list[str]) -> None:
        """Refuses a trend that the samples cannot determine, and names the column at fault."""
        count, terms = self.at_samples.shape
        if terms == 1:
            return
        if count <= terms:
            raise PepitaError(
                "The trend has {terms} terms, too many for {count} samples. Use a simpler trend "
                "or fewer covariates.",
                terms=terms,
                count=count,
            )
        # R's diagonal is the length of what each column adds to those before it.
        added_lengths = np.abs(np.diag(np.linalg.qr(self.at_samples, mode="r")))
        independent = added_lengths > 1e-8 * count**0.5
        if independent.all():
            return
        first_dependent = int(independent.argmin())
        position_in_drift = first_dependent - (terms - len(drift_names))
        if position_in_drift >= 0:
            raise PepitaError(
                "At the samples, the covariate '{name}' is constant or repeats other terms of "
                "the trend. Leave it out.",
                name=drift_names[position_in_drift],
            )
        raise PepitaError(
            "The samples lie on one line or curve, which cannot determine this trend. "
            "Use a simpler trend."
        )
