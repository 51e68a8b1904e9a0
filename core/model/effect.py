"""What covariates add to a covariance: a linear term and a smooth one, on their coordinates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..checks import check_not_negative, check_positive
from ..geometry.sites import Separations, Sites
from .structure import Structure
from .terms import Correlation, Parameter, Term


class OnCovariates(Correlation):
    """It depends on the covariates' block alone, and has no say in which are neighbours."""


@dataclass(frozen=True)
class LinearOnCovariates(OnCovariates):
    """That of a plane in the covariates, whose slopes are random."""

    def at(self, apart: Separations) -> np.ndarray:
        return apart.inner.copy()

    def diagonal(self, sites: Sites) -> Any:
        return sites.covariate_squares


@dataclass(frozen=True)
class MaternOnCovariates(OnCovariates):
    """Places with like covariates have like values, however far apart they lie."""

    structure: Structure

    def at(self, apart: Separations) -> np.ndarray:
        # While families are weighed the range is held, and a likelihood asks again and again.
        if apart.last is None or apart.last[0] != self:
            reduced = apart.covariate_distance / self.structure.range
            apart.last = self, self.structure.rho(reduced)
        return np.array(apart.last[1])

    def parameters(self) -> Mapping[Any, Parameter]:
        return {"range": Parameter(self.structure.range)}

    def with_values(self, values: Mapping[Any, float]) -> MaternOnCovariates:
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
        return replace(self, linear=self.linear * factor, smooth=self.smooth * factor)

    @classmethod
    def of(cls, terms: Sequence[Term]) -> Effect:
        """The inverse of `terms`."""
        linear, smooth = terms
        return cls(linear.psill, smooth.psill, smooth.factors[0].parameters()["range"].value)

    def terms(self) -> list[Term]:
        alike = MaternOnCovariates(Structure("matern", 1, self.range, kappa=1.5))
        return [Term(LinearOnCovariates(), self.linear), Term(alike, self.smooth)]
