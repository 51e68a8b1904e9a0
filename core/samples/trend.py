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


class Trend:
    """Centres and scales every column on the samples: squares of raw UTM lose all precision."""

    def __init__(self, samples: Samples, kind: str = "constant") -> None:
        check_option(kind, TRENDS)
        self.degree = list(TRENDS).index(kind)
        self._centre = samples.centre
        self._size = float(samples.sides.max()) or 1.0
        self._means = samples.drift.mean(axis=0)
        deviations = samples.drift.std(axis=0)
        self._deviations = np.where(deviations > 1e-12 * np.abs(self._means), deviations, np.inf)
        self.at_samples = self.columns(samples.xy, samples.drift)
        drift_names = samples.domain.drift_names(samples.covariate_names)
        self._check(drift_names)
        axes = ("x", "y") if samples.frame.centre is None else ("east", "north")
        powers = [[], list(axes), [*axes, f"{axes[0]}^2", "*".join(axes), f"{axes[1]}^2"]]
        self.terms = ["intercept", *powers[self.degree], *drift_names]
        """In degrees, the coordinates are metres east and north of the samples' centre."""

    @property
    def to_users(self) -> np.ndarray:
        """Turns these columns' coefficients into those of the raw coordinates and a drift."""
        (a, b), size = self._centre, self._size
        # Each row is a column's own expansion in 1, x, y, x^2, xy and y^2.
        polynomial = (
            np.array(
                [
                    [1, 0, 0, 0, 0, 0],
                    [-a, 1, 0, 0, 0, 0],
                    [-b, 0, 1, 0, 0, 0],
                    [a * a, -2 * a, 0, 1, 0, 0],
                    [a * b, -b, -a, 0, 1, 0],
                    [b * b, 0, -2 * b, 0, 0, 1],
                ]
            )
            / size ** np.array([0, 1, 1, 2, 2, 2])[:, None]
        )
        count = (1, 3, 6)[self.degree]
        rows = block_diag(polynomial[:count, :count], np.diag(1 / self._deviations))[
            : len(self.terms), : len(self.terms)
        ]
        rows[count:, 0] = -self._means / self._deviations
        return rows.T

    def from_users(self, coefficients: np.ndarray) -> np.ndarray:
        return solve_triangular(self.to_users, coefficients)

    def columns(self, xy: np.ndarray, drift: np.ndarray) -> np.ndarray:
        """`drift` is that of `Domain.drift`."""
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
        basis = np.linalg.qr(self.at_samples)[0]
        return centred - basis @ (basis.T @ centred)

    def _check(self, drift_names: list[str]) -> None:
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
        independent = np.abs(np.diag(np.linalg.qr(self.at_samples, "r"))) > 1e-8 * count**0.5
        if independent.all():
            return
        culprit = int(independent.argmin()) - (terms - len(drift_names))
        if culprit >= 0:
            raise PepitaError(
                "At the samples, the covariate '{name}' is constant or repeats other terms of "
                "the trend. Leave it out.",
                name=drift_names[culprit],
            )
        raise PepitaError(
            "The samples lie on one line or curve, which cannot determine this trend. "
            "Use a simpler trend."
        )
