"""What covariates add to a covariance: a linear term and a smooth one.

With u and v the covariates' coordinates at two sites, the two terms are

    linear u·v + smooth M(|u - v| / range)

where M is a Matérn correlation.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..checks import check_not_negative, check_positive
from ..geometry.sites import Separations, Sites
from .structure import Structure
from .terms import Correlation, Parameter, ParameterName, Term

# The kappa of M. A larger one makes the response to the covariates smoother. Model files do not
# hold it, so a change would alter every saved model.
_MATERN_KAPPA = 1.5


class OnCovariates(Correlation):
    """A correlation that depends on the covariates alone, and has no say in who are neighbours."""


@dataclass(frozen=True)
class LinearOnCovariates(OnCovariates):
    """The covariance u·v of a plane in the covariates, whose slopes are random."""

    def at(self, separations: Separations) -> np.ndarray:
        return separations.inner.copy()

    def diagonal(self, sites: Sites) -> np.ndarray:
        return sites.covariate_squares


@dataclass(frozen=True)
class MaternOnCovariates(OnCovariates):
    """The correlation M: similar covariates give similar values, however far apart they lie."""

    structure: Structure

    def at(self, separations: Separations) -> np.ndarray:
        # While families are weighed the range is held, and a likelihood asks again and again. So
        # the separations keep the last result, with the correlation that gave it.
        # It is read once, because another thread may replace it.
        last = separations.last
        if last is None or last[0] != self:
            reduced = separations.covariate_distance / self.structure.range
            last = self, self.structure.rho(reduced)
            separations.last = last
        _, rho = last
        return np.array(rho)

    def parameters(self) -> Mapping[ParameterName, Parameter]:
        return {"range": Parameter(self.structure.range)}

    def with_values(self, values: Mapping[ParameterName, float]) -> MaternOnCovariates:
        return MaternOnCovariates(replace(self.structure, range=values["range"]))


@dataclass(frozen=True)
class Effect:
    """The sills of the two terms, and the smooth one's range in the covariates' coordinates."""

    linear: float
    smooth: float
    range: float

    def __post_init__(self) -> None:
        check_not_negative("linear", self.linear)
        check_not_negative("smooth", self.smooth)
        check_positive("range", self.range)

    def scaled(self, factor: float) -> Effect:
        """A copy with both sills times the factor."""
        return replace(self, linear=self.linear * factor, smooth=self.smooth * factor)

    @classmethod
    def of(cls, terms: Sequence[Term]) -> Effect:
        """The effect that has these two terms: the inverse of `terms`."""
        linear_term, smooth_term = terms
        smooth_range = smooth_term.factors[0].parameters()["range"].value
        return cls(linear_term.psill, smooth_term.psill, smooth_range)

    def terms(self) -> list[Term]:
        """The linear term and the smooth one, as those of a covariance."""
        structure = Structure("matern", psill=1, range=self.range, kappa=_MATERN_KAPPA)
        return [
            Term(LinearOnCovariates(), self.linear),
            Term(MaternOnCovariates(structure), self.smooth),
        ]
