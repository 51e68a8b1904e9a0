"""From the options that users give to a fitted model."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

from ..messages import PepitaError, phrase
from ..model.families import FAMILIES, NUGGET_LABEL
from ..model.model import DEFAULT_P, check_between
from ..progress import Progress
from ..samples.preparation import check_option
from ..samples.samples import Samples
from ..samples.transform import BoxCox
from .automatic import LADDER, Choice, choose_model
from .fitter import Fitter
from .likelihood import MOST_TERMS
from .recipe import Recipe, Term

# The orders are those of the FAMILY and ANISOTROPY parameters: append only.
_BEFORE_NUGGET = 10
FAMILY_CHOICES = {
    "auto": phrase("Automatic"),
    **{name: family.label for name, family in list(FAMILIES.items())[:_BEFORE_NUGGET]},
    "nugget": NUGGET_LABEL,
    **{name: family.label for name, family in list(FAMILIES.items())[_BEFORE_NUGGET:]},
}
ANISOTROPIES = {
    "auto": phrase("Automatic"),
    "none": phrase("None"),
    "geometric": phrase("Geometric"),
}
MOST_STRUCTURES = 3
# The automatic choice makes hundreds of evaluations, so on large data it uses fewer terms.
_AUTOMATIC_TERMS = 1500


@dataclass(frozen=True)
class Request:
    """`psill` and `range` hold the first structure; `kappa`, `azimuth` and `ratio` hold all."""

    family: str = "auto"
    method: str = "auto"
    anisotropy: str = "auto"
    structures: int = 1
    trend: str = "constant"
    boxcox: BoxCox = None
    nugget: float | None = None
    psill: float | None = None
    range: float | None = None
    kappa: float | None = None
    azimuth: float | None = None
    ratio: float | None = None
    p: float = DEFAULT_P
    estimator: str = "matheron"
    max_lag: float | None = None
    lags: int | None = None

    def fitter(self, samples: Samples) -> Fitter:
        return Fitter(
            samples,
            self.trend,
            estimator=self.estimator,
            max_lag=self.max_lag,
            lags=self.lags,
            most_terms=_AUTOMATIC_TERMS if self.family == "auto" else MOST_TERMS,
        )

    def fit(
        self, fitter: Fitter, progress: Progress = None, families: Collection[str] = tuple(LADDER)
    ) -> Choice:
        """`families` narrows the automatic choice."""
        if self.family != "auto":
            return Choice(fitter.fit(self.recipe(), self.method, progress))
        undecided = self.anisotropy == "auto" and self.ratio is None
        return choose_model(fitter, self.recipe(), self.method, undecided, progress, families)

    def recipe(self) -> Recipe:
        check_option(self.family, FAMILY_CHOICES)
        check_option(self.anisotropy, ANISOTROPIES)
        check_between("structures", self.structures, 0, MOST_STRUCTURES)
        if self.anisotropy == "none" and self.ratio not in (None, 1):
            raise PepitaError(
                "A ratio was given, but anisotropy is turned off. Change one of them."
            )
        if self.family == "nugget" or (self.structures == 0 and self.family != "auto"):
            if self.psill or self.range:
                raise PepitaError("A pure nugget model has no partial sill or range to hold.")
            return Recipe((), self.nugget, self.trend, self.boxcox)
        ratio = 1.0 if self.ratio is None and self.anisotropy != "geometric" else self.ratio
        if (
            ratio == 1
            and self.azimuth
            and self.ratio is None
            and (self.family, self.anisotropy) != ("auto", "auto")
        ):
            raise PepitaError(
                "An azimuth was given, but the model is isotropic. Give a ratio too, or choose "
                "geometric anisotropy."
            )
        stand_in = "exponential" if self.kappa is None else "matern"
        family = stand_in if self.family == "auto" else self.family
        term = Term(family, None, None, self.kappa, self.azimuth, ratio, self.p)
        first = replace(term, psill=self.psill, range=self.range)
        return Recipe(
            (first, *[term] * (self.structures - 1)), self.nugget, self.trend, self.boxcox
        )
