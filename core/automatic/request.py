"""From the options that users give to a fitted model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..blas_threads import one_blas_thread
from ..checks import check_between, check_bounds, check_option
from ..fitting.fitter import TOO_FEW_TO_FIT, Fitter
from ..fitting.ranking import quick_validation
from ..fitting.specification import METHODS, Specification, StructureSpecification, default_family
from ..kriging.mean import described
from ..messages import Message, PepitaError, phrase
from ..model.families import FAMILIES, NUGGET_LABEL
from ..model.model import Model
from ..model.structure import DEFAULT_P
from ..model.terms import Term
from ..progress import Progress, stage
from ..samples.samples import Samples
from ..transforms.transform import AUTOMATIC, BoxCox, Transform
from ..variogram.lags import LagPlan
from .advice import advice
from .bayes import average_family
from .choice import choose_model
from .chosen_model import ChosenModel
from .covariates import unweighted_scales
from .implied_bounds import with_implied_bounds
from .local_variance import with_local_variance
from .transform_choice import (
    choose_transform,
    needs_scores,
    reason_not_to_transform,
    resolve_transform,
    untransformed_note,
)

# The orders are those of the FAMILY and ANISOTROPY parameters: append only. The pure nugget keeps
# its place after the first ten families, and any new family follows it.
_FAMILIES_BEFORE_NUGGET = 10
_FAMILY_LABELS = [(name, family.label) for name, family in FAMILIES.items()]
FAMILY_CHOICES = {
    "auto": phrase("Automatic"),
    **dict(_FAMILY_LABELS[:_FAMILIES_BEFORE_NUGGET]),
    "nugget": NUGGET_LABEL,
    **dict(_FAMILY_LABELS[_FAMILIES_BEFORE_NUGGET:]),
}
ANISOTROPIES = {
    "auto": phrase("Automatic"),
    "none": phrase("None"),
    "geometric": phrase("Geometric"),
}
DRIFTS = {
    "auto": phrase("Automatic"),
    "linear": phrase("Linear (a coefficient for each covariate)"),
}
MOST_STRUCTURES = 3
"""The most structures that a user can ask for. Samples can seldom tell more apart."""


@dataclass(frozen=True)
class Request:
    """A user's options for a fit. `fit_model` describes each of them.

    A parameter that is None is estimated. `psill` and `range` hold the first structure's values,
    while `kappa`, `azimuth` and `ratio` hold those of all the structures.
    """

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
    lags: LagPlan = None
    minimum: float | None = None
    maximum: float | None = None
    drift: str = "auto"
    terms: Sequence[Term] = ()
    local_variance: bool = True

    @property
    def transform(self) -> Transform:
        """The transform that `boxcox` asks for. It may be `AUTOMATIC`, or have a free lambda."""
        return Transform.read(self.boxcox)

    @property
    def covariates_in_covariance(self) -> bool:
        """Whether covariates are weighed as terms of the covariance, and not put in the trend."""
        return self.family == "auto" and self.drift == "auto"

    @property
    def tries_local_variance(self) -> bool:
        """Whether the variance may be local. A named family or method keeps the classical one."""
        return self.local_variance and self.family == "auto" and self.method == "auto"

    def fitter(self, samples: Samples) -> Fitter:
        """A fitter for these samples, with this request's trend, estimator and lags."""
        return Fitter(
            samples,
            self.trend,
            estimator=self.estimator,
            max_lag=self.max_lag,
            lags=self.lags,
            quick=self.family == "auto",
        )

    def fit(self, fitter: Fitter, progress: Progress = None) -> ChosenModel:
        """The model that this request asks for, for samples in the plane."""
        return self.fit_spec(fitter, self.spec(), progress)

    # Between its calls, the BLAS's own threads would spin on the cores that the fit's threads need.
    @one_blas_thread()
    def fit_spec(
        self, fitter: Fitter, specification: Specification, progress: Progress = None
    ) -> ChosenModel:
        """Fits as `fit` does, with the specification's structures and nugget for this request's."""
        check_option(self.method, METHODS)
        check_bounds(self.minimum, self.maximum)
        check_option(self.drift, DRIFTS)
        if self.covariates_in_covariance and specification.free_count:
            fitter = fitter.on(unweighted_scales(fitter.samples))
        else:
            fitter = fitter.on(scales=())
        specification, transform_notes = self._with_transform(
            fitter, specification, stage(progress, 0, 0.15)
        )
        choice = self._fit_by_method(fitter, specification, progress)
        if self._compared_transforms(fitter, specification):
            choice = choice.with_record(scale="chosen")

        model = replace(choice.fit.model, minimum=self.minimum, maximum=self.maximum)
        closing_notes: list[Message] = []
        if self.family == "auto":
            model = replace(model, fitted={**model.fitted, "automatic": True})
            model, closing_notes = with_implied_bounds(model, fitter.samples)
            closing_notes += self._advice(fitter, model, stage(progress, 0.95, 1))
        if self.tries_local_variance:
            model, local_notes = with_local_variance(model, fitter.samples)
            choice = choice.with_notes(after=local_notes)
        return choice.with_model(model).with_notes(before=transform_notes, after=closing_notes)

    def _with_transform(
        self, fitter: Fitter, specification: Specification, progress: Progress
    ) -> tuple[Specification, list[Message]]:
        """The specification with the transform to fit on, and the notes on how that was chosen."""
        if self.transform == AUTOMATIC and any(specification.sills):
            return specification, [untransformed_note()]
        if self.transform == AUTOMATIC and fitter.quick:
            # This fitter has the likelihood that `resolve_transform` would build again.
            transform, notes = choose_transform(fitter, progress)
        elif self.transform.free_lambda:
            # Lambda is estimated later, with the model.
            return replace(specification, transform=self.transform), []
        else:
            samples = fitter.samples
            transform, notes = resolve_transform(samples, self.trend, self.transform, progress)
        return replace(specification, transform=transform), notes

    def _compared_transforms(self, fitter: Fitter, specification: Specification) -> bool:
        """Whether `_with_transform` chose among transforms, even if it then took none."""
        if self.transform != AUTOMATIC or any(specification.sills):
            return False
        reason = reason_not_to_transform(fitter.samples, fitter.degrees_of_freedom)
        return reason is None or needs_scores(fitter.samples)

    def _fit_by_method(
        self, fitter: Fitter, specification: Specification, progress: Progress
    ) -> ChosenModel:
        """The automatic model, the Bayesian average of a named family, or a plain fit of one."""
        if self.family == "auto":
            try_anisotropy = self.anisotropy == "auto" and self.ratio is None
            choosing = stage(progress, 0.15, 0.95)
            return choose_model(fitter, specification, self.method, try_anisotropy, choosing)
        if self.method == "bayes":
            return average_family(fitter, specification, stage(progress, 0.15, 1))
        return ChosenModel(fitter.fit(specification, self.method, stage(progress, 0.15, 1)))

    def _advice(self, fitter: Fitter, model: Model, progress: Progress) -> list[Message]:
        """The warnings on data that the automatic model serves badly."""
        samples = fitter.samples
        if fitter.degrees_of_freedom < TOO_FEW_TO_FIT or samples.of_rates:
            return []
        unbounded = replace(model, minimum=None, maximum=None)
        validation = quick_validation(samples, unbounded, progress)
        less_covariates = described(samples, model, progress)
        user_chose_transform = self.transform != AUTOMATIC
        return advice(less_covariates, model, validation, user_chose_transform)

    def spec(self) -> Specification:
        """The specification that these options ask for, still without its transform.

        For the automatic family, its structures have a family that only stands in.
        """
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
            return Specification((), self.nugget, self.trend)

        family = default_family(self.kappa) if self.family == "auto" else self.family
        later_term = StructureSpecification(
            family, kappa=self.kappa, azimuth=self.azimuth, ratio=self._held_ratio(), p=self.p
        )
        first_term = replace(later_term, psill=self.psill, range=self.range)
        later_terms = [later_term for _ in range(1, self.structures)]
        return Specification((first_term, *later_terms), self.nugget, self.trend)

    def _held_ratio(self) -> float | None:
        """The structures' ratio: the user's, 1 for isotropy, or None to estimate it."""
        if self.ratio is not None or self.anisotropy == "geometric":
            return self.ratio
        may_become_anisotropic = self.family == "auto" and self.anisotropy == "auto"
        if self.azimuth and not may_become_anisotropic:
            raise PepitaError(
                "An azimuth was given, but the model is isotropic. Give a ratio too, or choose "
                "geometric anisotropy."
            )
        return 1.0
