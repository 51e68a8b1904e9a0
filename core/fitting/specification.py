"""What to fit: families, with each parameter either held or left to estimate."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ..checks import check_not_negative, check_option
from ..messages import phrase
from ..model.families import FAMILIES
from ..model.model import Model
from ..model.structure import DEFAULT_P, Structure
from ..transforms.transform import PLAIN, Transform

# The order is that of the METHOD parameter: append only.
METHODS = {
    "auto": phrase("Automatic"),
    "ols": phrase("Ordinary least squares"),
    "pairs": phrase("Least squares weighted by pairs"),
    "cressie": phrase("Least squares with Cressie's weights"),
    "pairs_over_lag2": phrase("Least squares weighted by pairs over lag squared"),
    "ml": phrase("Maximum likelihood (ML)"),
    "reml": phrase("Restricted maximum likelihood (REML)"),
    "bayes": phrase("Bayesian average of the plausible models"),
    "cloud": phrase("Least squares on the cloud of pairs"),
}
LIKELIHOOD_METHODS = ("ml", "reml")
POSTERIOR_METHODS = ("auto", "bayes")
"""The methods that weigh models by their posterior. Only the second maps with their average."""
BY_EYE = phrase("By eye")

EFFECT_PARAMETER_COUNT = 3
"""Covariates in the covariance add two sills and a range, however many covariates there are."""


@dataclass(frozen=True)
class StructureSpecification:
    """A structure to fit. A parameter that is None is estimated, and a number is held.

    The default is isotropic. A `ratio` of None asks for geometric anisotropy.
    """

    family: str
    psill: float | None = None
    range: float | None = None
    kappa: float | None = None
    azimuth: float | None = None
    ratio: float | None = 1.0
    p: float = DEFAULT_P

    def __post_init__(self) -> None:
        check_option(self.family, FAMILIES)
        if not FAMILIES[self.family].has_sill and self.range is None:
            # A power model's range and partial sill are one parameter: gamma = psill h^kappa.
            object.__setattr__(self, "range", 1.0)
        # Building a structure checks the held values.
        self.structure()

    @classmethod
    def holding(cls, structure: Structure) -> StructureSpecification:
        """The specification that holds every parameter at the structure's value."""
        return cls(**vars(structure))

    @property
    def free(self) -> list[str]:
        """The names of the parameters to estimate."""
        return [name for name in self.parameters if getattr(self, name) is None]

    @property
    def parameters(self) -> list[str]:
        """The names of the parameters that mean something for this family and anisotropy."""
        family = FAMILIES[self.family]
        names = ["psill"]
        if family.has_sill:
            names.append("range")
        if family.kappa is not None:
            names.append("kappa")
        if self.ratio != 1:
            names += ["azimuth", "ratio"]
        return names

    def structure(self, **estimates: float) -> Structure:
        """A structure with the held values, else these estimates, else placeholders of 1."""
        placeholders: dict[str, Any] = {"psill": 1.0, "range": 1.0}
        if FAMILIES[self.family].kappa:
            placeholders["kappa"] = 1.0
        held_values = {name: value for name, value in vars(self).items() if value is not None}
        return Structure(**{**placeholders, **estimates, **held_values})


@dataclass(frozen=True)
class PassSpecification:
    """The `PassErrors` to fit. A parameter that is None is estimated, and a number is held."""

    share: float | None = None
    range: float | None = None
    lasting: float | None = 0.0


@dataclass(frozen=True)
class EffectSpecification:
    """The covariates' `Effect` to fit. A parameter that is None is estimated, and a number is held.

    The two sills are multiples of gamma at the short lag (see `short_lag.py`), so that models of
    different families can share them.
    """

    linear: float | None = None
    smooth: float | None = None
    range: float | None = None


@dataclass(frozen=True)
class Specification:
    """A whole model to fit."""

    terms: tuple[StructureSpecification, ...]
    """The structures. With none, the model is a pure nugget."""
    nugget: float | None = None
    """The nugget to hold, or None to estimate it."""
    trend: str = "constant"
    transform: Transform = PLAIN
    passes: PassSpecification | None = None
    """The errors that the readings of a pass share, if the model has any."""
    effect: EffectSpecification | None = None
    """The covariates' terms in the covariance, if the model has any."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "terms", tuple(self.terms))
        check_not_negative("nugget", self.nugget or 0.0)

    @classmethod
    def holding(cls, model: Model) -> Specification:
        """The specification that holds the model's nugget and structures, as if set by eye."""
        terms = tuple(StructureSpecification.holding(structure) for structure in model.structures)
        return cls(terms, model.nugget, model.trend, model.transform)

    @classmethod
    def exponential(cls, trend: str, transform: Transform) -> Specification:
        """A nugget and one isotropic exponential structure, all free: the model for first looks."""
        return cls((StructureSpecification("exponential"),), trend=trend, transform=transform)

    def model(
        self, nugget: float, structures: tuple[Structure, ...], transform: Transform, **options: Any
    ) -> Model:
        """The model with these values and this specification's trend. `options` go to `Model`."""
        return Model(
            nugget, structures, self.trend, transform.boxcox, shift=transform.shift, **options
        )

    @property
    def sills(self) -> list[float | None]:
        """The nugget and then each partial sill, with None for those to estimate."""
        return [self.nugget, *(term.psill for term in self.terms)]

    @property
    def anisotropic(self) -> bool:
        """Whether any structure has a ratio that is free, or held at other than 1."""
        return any(term.ratio != 1 for term in self.terms)

    @property
    def free_count(self) -> int:
        """How many parameters of the nugget and the structures are to be estimated."""
        count = sum(len(term.free) for term in self.terms)
        if self.nugget is None:
            count += 1
        return count

    @property
    def aic_parameter_count(self) -> int:
        """How many parameters the AIC charges for, besides the trend's."""
        count = self.free_count
        if count == 0:
            # A model that is given whole was estimated by eye, so all of its parameters count.
            count = 1 + sum(len(term.parameters) for term in self.terms)
        if self.transform.free_lambda:
            count += 1
        if self.effect is not None:
            count += EFFECT_PARAMETER_COUNT
        return count

    def hold(self, name: str, value: float, term: int = 0) -> Specification:
        """A copy that also holds "lambda", "nugget", or a parameter of the structure `term`."""
        if name == "lambda":
            return replace(self, transform=replace(self.transform, power=value))
        if name == "nugget":
            return replace(self, nugget=value)
        change: dict[str, Any] = {name: value}
        terms = [
            replace(structure, **change) if index == term else structure
            for index, structure in enumerate(self.terms)
        ]
        return replace(self, terms=tuple(terms))


def default_family(kappa: float | None) -> str:
    """The family that stands in until one is chosen: exponential, or Matérn if kappa is held."""
    return "exponential" if kappa is None else "matern"
