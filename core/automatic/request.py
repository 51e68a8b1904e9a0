"""From the options that users give to a fitted model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..checks import check_between, check_bounds, check_option
from ..fitting.fitter import TOO_FEW_TO_FIT, Fitter
from ..fitting.ranking import left_out
from ..fitting.specification import METHODS, Specification, StructureSpecification
from ..kriging.mean import described
from ..messages import Message, PepitaError, phrase
from ..model.families import FAMILIES, NUGGET_LABEL
from ..model.model import Model
from ..model.structure import DEFAULT_P
from ..model.terms import Term
from ..model.variable_bounds import span
from ..progress import Progress, stage
from ..samples.samples import Samples
from ..transforms.transform import AUTOMATIC, BoxCox, Transform
from ..variogram.lags import LagPlan
from .advice import advice
from .bayes import ChosenModel, average_family
from .choice import choose_model
from .covariates import idle_scales
from .transform_choice import choose_transform, kept_plain, never_transformed, resolve_transform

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
DRIFTS = {
    "auto": phrase("Automatic"),
    "linear": phrase("Linear (a coefficient for each covariate)"),
}
MOST_STRUCTURES = 3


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
    lags: LagPlan = None
    minimum: float | None = None
    maximum: float | None = None
    drift: str = "auto"
    terms: Sequence[Term] = ()

    @property
    def transform(self) -> Transform:
        return Transform.read(self.boxcox)

    def fitter(self, samples: Samples) -> Fitter:
        return Fitter(
            samples,
            self.trend,
            estimator=self.estimator,
            max_lag=self.max_lag,
            lags=self.lags,
            quick=self.family == "auto",
        )

    def fit(
        self,
        fitter: Fitter,
        progress: Progress = None,
    ) -> ChosenModel:
        return self.fit_spec(fitter, self.spec(), progress)

    def fit_spec(
        self,
        fitter: Fitter,
        spec: Specification,
        progress: Progress = None,
    ) -> ChosenModel:
        """With the specification's terms and nugget in place of this request's."""
        check_option(self.method, METHODS)
        check_bounds(self.minimum, self.maximum)
        check_option(self.drift, DRIFTS)
        weighs = self.family == self.drift == "auto" and spec.free_count
        fitter = fitter.on(idle_scales(fitter.samples) if weighs else ())
        spec, notes = self._on_its_scale(fitter, spec, stage(progress, 0, 0.15))
        if self.family == "auto":
            undecided = self.anisotropy == "auto" and self.ratio is None
            done = stage(progress, 0.15, 0.95)
            choice = choose_model(fitter, spec, self.method, undecided, done)
        elif self.method == "bayes":
            choice = average_family(fitter, spec, stage(progress, 0.15, 1))
        else:
            choice = ChosenModel(fitter.fit(spec, self.method, stage(progress, 0.15, 1)))
        if (
            self.transform == AUTOMATIC
            and not any(spec.sills)
            and never_transformed(fitter.samples, fitter.freedom) is None
        ):
            choice = choice.recording(scale="chosen")
        model = replace(choice.fit.model, minimum=self.minimum, maximum=self.maximum)
        after: list[Message] = []
        if self.family == "auto":
            model, after = self._finished(fitter, model, stage(progress, 0.95, 1))
        return replace(choice, fit=replace(choice.fit, model=model)).with_notes(notes, after)

    def _on_its_scale(
        self, fitter: Fitter, spec: Specification, progress: Progress
    ) -> tuple[Specification, list[Message]]:
        transform, notes = self.transform, list[Message]()
        if transform == AUTOMATIC and any(spec.sills):
            return spec, [kept_plain()]
        if transform == AUTOMATIC and fitter.quick:
            transform, notes = choose_transform(fitter, progress)
        elif not transform.free_lambda:
            transform, notes = resolve_transform(fitter.samples, self.trend, transform, progress)
        return replace(spec, transform=transform), notes

    def _finished(
        self, fitter: Fitter, model: Model, progress: Progress
    ) -> tuple[Model, list[Message]]:
        """The automatic model with its floor, and advice on data that it serves badly."""
        samples = fitter.samples
        model, notes = with_floor(
            replace(model, fitted={**model.fitted, "automatic": True}), samples
        )
        if fitter.freedom >= TOO_FEW_TO_FIT and not samples.of_rates:
            validation = left_out(samples, replace(model, minimum=None, maximum=None), progress)
            left = described(samples, model, progress)
            notes += advice(left, model, validation, self.transform != AUTOMATIC)
        return model, notes

    def spec(self) -> Specification:
        """Without its transform."""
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
        term = StructureSpecification(family, None, None, self.kappa, self.azimuth, ratio, self.p)
        first = replace(term, psill=self.psill, range=self.range)
        return Specification((first, *[term] * (self.structures - 1)), self.nugget, self.trend)


def with_floor(model: Model, samples: Samples) -> tuple[Model, list[Message]]:
    """With the bounds that the samples imply, where the user gave none."""
    if samples.is_indicator and model.minimum is None and model.maximum is None:
        note = Message("The values are zeros and ones, so the map is a probability.")
        return replace(model, minimum=0.0, maximum=1.0), [note]
    if model.minimum is None and 0 <= samples.values.min() < span(None, model.maximum)[1]:
        note = Message(
            "No sample is negative, so the model takes a floor of zero. If the variable "
            "can be negative, give a lower Minimum."
        )
        return replace(model, minimum=0.0), [note]
    return model, []
