"""What a paper reports of one variable: its statistics, model, dependence and validation."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Callable, TypeVar

import numpy as np

from ..automatic.request import Request
from ..dependence.indexes import Indexes, dependence_indexes
from ..dependence.replicates import Replicates
from ..dependence.significance import DependenceTest, no_class_note, run_test, shape_to_test
from ..kriging.mean import described
from ..kriging.prediction import Prediction
from ..kriging.predictor import Predictor
from ..kriging.solvers.search import Search
from ..messages import Caution, Message, PepitaError
from ..model.model import Model
from ..progress import Progress, stage
from ..samples.samples import Samples
from ..validation.schemes import quick_leave_one_out
from ..validation.scores import Scores, Validation
from ..variogram.empirical import Variogram, variogram_of
from ..variogram.lags import Lags
from .correlations import Correlation
from .description import DescriptiveStatistics, description_of

# The test's replicates. Its smallest p-value is 1 / (this + 1), and its time grows with them.
REPLICATES = 999
# The table's names for the values of Box-Cox's lambda that have one.
_TRANSFORM_NAMES = {None: "none", 0.0: "log", 0.5: "sqrt"}

_Evidence = TypeVar("_Evidence", Variogram, DependenceTest, Validation)


@dataclass(frozen=True)
class Regression:
    """`observed = intercept + slope predicted`, by least squares. Ideally 0 and 1."""

    intercept: float
    slope: float
    squared_correlation: float
    """It forgives a bias or a wrong slope, which the efficiency in `Errors.r2` does not."""

    @property
    def r2(self) -> float:
        """The squared correlation, by the name of its column."""
        return self.squared_correlation

    @classmethod
    def of(cls, validation: Validation) -> Regression:
        """The regression of the observed values on their predictions, or NaN if either is flat."""
        x = validation.pred[validation.predicted]
        y = validation.observed[validation.predicted]
        if len(x) < 3 or min(x.std(), y.std()) <= 1e-12 * np.abs(y).max():
            return cls(math.nan, math.nan, math.nan)
        (variance_x, covariance), (_, variance_y) = np.cov(x, y).tolist()
        slope = covariance / variance_x
        intercept = float(y.mean() - slope * x.mean())
        return cls(intercept, slope, squared_correlation=slope * covariance / variance_y)


@dataclass(frozen=True, eq=False)
class Finding:
    """One variable in one group. With an `error`, it holds what was found before that."""

    variable: str
    group: str | None = None
    """The group's label: None without groups, and '' for the samples that have none."""
    samples: Samples | None = None
    model: Model | None = None
    given: bool = False
    """Whether the model came from outside, and was not fitted in this survey."""
    search: Search | None = None
    search_note: Message | None = None
    """How its solver describes that search."""
    variogram: Variogram | None = None
    test: DependenceTest | None = None
    indexes: Indexes | None = None
    """The indexes of spatial dependence, along the major axis."""
    scores: Scores | None = None
    """The scores of leave-one-out validation."""
    regression: Regression | None = None
    prediction: Prediction | None = None
    error: PepitaError | None = None
    notes: tuple[Message, ...] = ()
    unit: str = ""
    """The unit of the values."""
    correlations: Mapping[str, Correlation] = field(default_factory=dict)
    """With each other variable of its group, by that one's name."""

    @cached_property
    def description(self) -> DescriptiveStatistics | None:
        return None if self.samples is None else description_of(self.samples.values)

    @property
    def name(self) -> Message:
        """What messages call it: the variable, and any group."""
        if self.group is None:
            return Message("{text}", text=self.variable)
        return Message("{variable}, {group}", variable=self.variable, group=self.group_name)

    @property
    def has_correlations(self) -> bool:
        """Whether its correlation with some other variable could be computed."""
        return any(math.isfinite(each.pearson) for each in self.correlations.values())

    @property
    def group_name(self) -> Message | str:
        return self.group or Message("no group")

    def row(self) -> dict[str, Any]:
        """Its line of the table, under the names of `COLUMNS`. What was not found is None."""
        row: dict[str, object] = {"variable": self.variable, "group": self.group}
        if self.description is not None:
            row |= vars(self.description)
        if self.model is not None:
            row |= _model_columns(self.model)
            if self.test is not None:
                row["p_value"] = self.test.p_value
        if self.indexes is not None:
            row |= {"rd": self.indexes.rd, "ide3": self.indexes.ide3}
            # A dependence that the test did not find has no class.
            if self.test is None or self.test.found:
                row |= {"rd_class": self.indexes.rd_class, "ide3_class": self.indexes.ide3_class}
        if self.scores is not None and self.regression is not None:
            row |= {name: getattr(self.scores, name) for name in ("me", "rmse", "ser", "coverage")}
            row |= {name: getattr(self.regression, name) for name in ("intercept", "slope", "r2")}
        row["status"] = "ok" if self.error is None else str(self.error)
        return {name: _none_unless_finite(row.get(name)) for name in COLUMNS}


# The columns of a survey's table in their order, each with its type.
COLUMNS: dict[str, type] = {
    **dict.fromkeys(("variable", "group"), str),
    "n": int,
    **dict.fromkeys(("mean", "median", "minimum", "maximum", "sd", "cv"), float),
    **dict.fromkeys(("skewness", "kurtosis", "shapiro_w", "shapiro_p"), float),
    "transform": str,
    "lambda": float,
    "shift": float,
    "family": str,
    **dict.fromkeys(("nugget", "sill", "range", "azimuth", "ratio"), float),
    "rd": float,
    "rd_class": str,
    "ide3": float,
    "ide3_class": str,
    "p_value": float,
    **dict.fromkeys(("me", "rmse", "ser", "coverage", "intercept", "slope", "r2"), float),
    "status": str,
}


def _model_columns(model: Model) -> dict[str, object]:
    """A model's part of the table. Its ratio is that of the most anisotropic structure."""
    ratios = [structure.ratio for structure in model.structures if structure.ratio != 1]
    return {
        "transform": _transform_name(model),
        "lambda": model.transform.power,
        "shift": model.shift or None,
        "family": "+".join(structure.family for structure in model.structures) or "nugget",
        "nugget": model.nugget,
        "sill": model.sill,
        "range": model.range if model.has_sill and model.psill else None,
        "azimuth": model.azimuth if ratios else None,
        "ratio": min(ratios, default=None),
    }


def _transform_name(model: Model) -> str:
    if model.transform.of_scores:
        return "scores"
    return _TRANSFORM_NAMES.get(model.transform.power, "boxcox")


def _none_unless_finite(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def without_repeats(notes: Iterable[Message]) -> tuple[Message, ...]:
    """The notes with each text only once, where it first stood."""
    return tuple({str(note): note for note in notes}.values())


def with_evidence(
    finding: Finding, predictor: Predictor, options: Request, progress: Progress = None
) -> Finding:
    """The finding with the model, its experimental variogram, test, indexes and validation.

    The variogram and the test take the estimator and the lags of `options`. Whatever
    cannot be had is left out, with a warning.
    """
    model = predictor.model
    notes = list(finding.notes)
    lags = Lags.of(predictor.samples, options.max_lag, options.lags)
    samples = described(predictor.samples, model, stage(progress, 0, 0))

    def attempt(compute: Callable[[], _Evidence]) -> _Evidence | None:
        try:
            evidence = compute()
        except PepitaError as error:
            notes.append(Caution("Part of the table is empty. {reason}", reason=error))
            return None
        notes.extend(evidence.notes)
        return evidence

    def estimate_variogram() -> Variogram:
        return variogram_of(
            samples,
            options.estimator,
            lags,
            direction=None,
            trend=model.trend,
            transform=model.transform,
            progress=stage(progress, 0, 0.2),
        )

    def test_dependence() -> DependenceTest:
        replicates = Replicates(
            samples, options.estimator, lags, trend=model.trend, transform=model.transform
        )
        shape = shape_to_test(model, finding.given)
        testing = stage(progress, 0.2, 0.8)
        return run_test(replicates, count=REPLICATES, shape=shape, progress=testing)

    variogram = attempt(estimate_variogram)
    test = attempt(test_dependence)
    validation = attempt(lambda: quick_leave_one_out(predictor, stage(progress, 0.8, 1)))
    if test is not None and not test.found:
        notes.append(no_class_note())
    return replace(
        finding,
        samples=samples,
        model=model,
        search=predictor.search,
        search_note=predictor.describe_search(),
        variogram=variogram,
        test=test,
        indexes=dependence_indexes(model, samples.diameter)[0] if model.has_sill else None,
        scores=None if validation is None else validation.scores,
        regression=None if validation is None else Regression.of(validation),
        notes=without_repeats(notes),
    )
