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
BY_EYE = phrase("By eye")


@dataclass(frozen=True)
class StructureSpecification:
    """A structure to fit. None is estimated; a number is held. The default is isotropic."""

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
        self.structure()

    @classmethod
    def holding(cls, structure: Structure) -> StructureSpecification:
        return cls(**vars(structure))

    @property
    def free(self) -> list[str]:
        return [name for name in self.parameters if getattr(self, name) is None]

    @property
    def parameters(self) -> list[str]:
        """The names that mean something for this family and anisotropy."""
        family = FAMILIES[self.family]
        names = ["psill", *["range"] * family.has_sill, *["kappa"] * (family.kappa is not None)]
        return names if self.ratio == 1 else [*names, "azimuth", "ratio"]

    def structure(self, **estimates: float) -> Structure:
        """The held values, with these for the rest, and placeholders for any still lacking."""
        values: dict[str, Any] = {"psill": 1.0, "range": 1.0}
        if FAMILIES[self.family].kappa:
            values["kappa"] = 1.0
        held = {name: value for name, value in vars(self).items() if value is not None}
        return Structure(**{**values, **estimates, **held})


@dataclass(frozen=True)
class PassSpecification:
    """The `PassErrors` to fit. None is estimated."""

    share: float | None = None
    range: float | None = None
    lasting: float | None = 0.0


@dataclass(frozen=True)
class EffectSpecification:
    """The `Effect` to fit, with its sills over gamma at a short distance. None is estimated."""

    linear: float | None = None
    smooth: float | None = None
    range: float | None = None


@dataclass(frozen=True)
class Specification:
    terms: tuple[StructureSpecification, ...]
    nugget: float | None = None
    trend: str = "constant"
    transform: Transform = PLAIN
    passes: PassSpecification | None = None
    effect: EffectSpecification | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "terms", tuple(self.terms))
        check_not_negative("nugget", self.nugget or 0.0)

    @classmethod
    def holding(cls, model: Model) -> Specification:
        """The specification for a model set by eye."""
        terms = tuple(map(StructureSpecification.holding, model.structures))
        return cls(terms, model.nugget, model.trend, model.transform)

    def model(self, nugget: float, structures: Any, transform: Transform, **more: Any) -> Model:
        return Model(
            nugget, structures, self.trend, transform.boxcox, shift=transform.shift, **more
        )

    @property
    def sills(self) -> list[float | None]:
        return [self.nugget, *(term.psill for term in self.terms)]

    @property
    def free_count(self) -> int:
        """Of the covariance parameters."""
        return (self.nugget is None) + sum(len(term.free) for term in self.terms)

    @property
    def counted(self) -> int:
        """The parameters that AIC charges for, besides the trend's. A model that is given whole
        was estimated by eye, so all of its parameters count."""
        by_eye = 1 + sum(len(term.parameters) for term in self.terms)
        return (self.free_count or by_eye) + self.transform.free_lambda + 3 * bool(self.effect)

    def hold(self, name: str, value: float, term: int = 0) -> Specification:
        change: dict[str, Any] = {name: value}
        if name == "lambda":
            return replace(self, transform=replace(self.transform, power=value))
        if name == "nugget":
            return replace(self, **change)
        terms = [replace(t, **change) if i == term else t for i, t in enumerate(self.terms)]
        return replace(self, terms=tuple(terms))
