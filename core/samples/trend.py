"""The columns of the mean: a constant, a polynomial in the coordinates, and covariates."""

from __future__ import annotations

import numpy as np

from ..messages import PepitaError, phrase
from .preparation import check_option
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
        self._means = samples.covariates.mean(axis=0)
        spreads = samples.covariates.std(axis=0)
        self._spreads = np.where(spreads > 1e-12 * np.abs(self._means), spreads, np.inf)
        self.at_samples = self.columns(samples.xy, samples.covariates)
        self._check(samples)

    def columns(self, xy: np.ndarray, covariates: np.ndarray) -> np.ndarray:
        columns = [np.ones(len(xy))]
        if self.degree:
            x, y = ((xy - self._centre) / self._size).T
            columns += [x, y] if self.degree == 1 else [x, y, x * x, x * y, y * y]
        return np.column_stack([*columns, (covariates - self._means) / self._spreads])

    def residuals(self, values: np.ndarray) -> np.ndarray:
        """What least squares leaves of the values, or of each of their columns."""
        centred = values - values.mean(axis=0)
        if self.at_samples.shape[1] == 1:
            return centred
        basis = np.linalg.qr(self.at_samples)[0]
        return centred - basis @ (basis.T @ centred)

    def _check(self, samples: Samples) -> None:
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
        culprit = int(independent.argmin()) - (terms - len(samples.covariate_names))
        if culprit >= 0:
            raise PepitaError(
                "At the samples, the covariate '{name}' is constant or repeats other terms of "
                "the trend. Leave it out.",
                name=samples.covariate_names[culprit],
            )
        raise PepitaError(
            "The samples lie on one line or curve, which cannot determine this trend. "
            "Use a simpler trend."
        )
