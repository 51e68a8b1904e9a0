"""What a paper reports of one variable: its statistics, model, dependence and validation."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Callable

import numpy as np

from ..dependence.indexes import Indexes, dependence_indexes
from ..dependence.replicates import Replicates
from ..dependence.significance import DependenceTest, no_class, run_test, shape_to_test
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
from .description import DescriptiveStatistics, description_of

REPLICATES = 999
_TRANSFORMS = {None: "none", 0.0: "log", 0.5: "sqrt"}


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
        x, y = validation.pred[validation.predicted], validation.observed[validation.predicted]
        if len(x) < 3 or min(x.std(), y.std()) <= 1e-12 * np.abs(y).max():
            return cls(math.nan, math.nan, math.nan)
        (xx, xy), (_, yy) = np.cov(x, y).tolist()
        return cls(float(y.mean() - xy / xx * x.mean()), xy / xx, xy / xx * xy / yy)


@dataclass(frozen=True, eq=False)
class Finding:
    """One variable in one group. With an `error`, it holds what was found before that."""

    variable: str
    group: str | None = None
    """None without groups, and '' for the samples that have none."""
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
    """Along the major axis."""
    scores: Scores | None = None
    """Of leave-one-out validation."""
    regression: Regression | None = None
    prediction: Prediction | None = None
    error: PepitaError | None = None
    notes: tuple[Message, ...] = ()
    unit: str = ""
    """Of the values."""

    @cached_property
    def description(self) -> DescriptiveStatistics | None:
        return None if self.samples is None else description_of(self.samples.values)

    @property
    def name(self) -> Message:
        if self.group is None:
            return Message("{text}", text=self.variable)
        group = self.group or Message("no group")
        return Message("{variable}, {group}", variable=self.variable, group=group)

    def row(self) -> dict[str, Any]:
        """Its line of the table. What was not found is None."""
        model, indexes, description = self.model, self.indexes, self.description
        row: dict[str, Any] = {"variable": self.variable, "group": self.group}
        row |= vars(description) if description else {}
        if model is not None:
            anisotropic = [s.ratio for s in model.structures if s.ratio != 1]
            row |= {
                "transform": _transform_name(model),
                "lambda": model.transform.power,
                "shift": model.shift or None,
                "family": "+".join(s.family for s in model.structures) or "nugget",
                "nugget": model.nugget,
                "sill": model.sill,
                "range": model.range if model.has_sill and model.psill else None,
                "azimuth": model.azimuth if anisotropic else None,
                "ratio": min(anisotropic, default=None),
                "p_value": self.test and self.test.p_value,
            }
        if indexes is not None:
            row |= {"rd": indexes.rd, "ide3": indexes.ide3}
            if self.test is None or self.test.found:
                row |= {"rd_class": indexes.rd_class, "ide3_class": indexes.ide3_class}
        if self.scores is not None and self.regression is not None:
            row |= {name: getattr(self.scores, name) for name in ("me", "rmse", "ser", "coverage")}
            row |= {name: getattr(self.regression, name) for name in ("intercept", "slope", "r2")}
        row["status"] = "ok" if self.error is None else str(self.error)
        return {name: _finite(row.get(name)) for name in COLUMNS}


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


def _transform_name(model: Model) -> str:
    return (
        "scores" if model.transform.of_scores else _TRANSFORMS.get(model.transform.power, "boxcox")
    )


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def examined(finding: Finding, predictor: Predictor, progress: Progress = None) -> Finding:
    """With the model's evidence. A part that cannot be had is left out, with a warning."""
    samples, model, notes = predictor.samples, predictor.model, list(finding.notes)
    lags, samples = Lags.of(samples, None, None), described(samples, model, stage(progress, 0, 0))

    def attempt(work: Callable[[], Any]) -> Any:
        try:
            found = work()
        except PepitaError as error:
            notes.append(Caution("Part of the table is empty. {reason}", reason=error))
            return None
        notes.extend(found.notes)
        return found

    def tested() -> DependenceTest:
        replicates = Replicates(samples, "matheron", lags, None, model.trend, model.transform)
        shape, done = shape_to_test(model, finding.given), stage(progress, 0.2, 0.8)
        return run_test(replicates, count=REPLICATES, shape=shape, progress=done)

    early = stage(progress, 0, 0.2)
    variogram = attempt(
        lambda: variogram_of(samples, "matheron", lags, None, model.trend, model.transform, early)
    )
    test = attempt(tested)
    validation = attempt(lambda: quick_leave_one_out(predictor, stage(progress, 0.8, 1)))
    notes += [no_class()] * bool(test and not test.found)
    return replace(
        finding,
        samples=samples,
        model=model,
        search=predictor.search,
        search_note=predictor.describe_search(),
        variogram=variogram,
        test=test,
        indexes=dependence_indexes(model, samples.diameter)[0] if model.has_sill else None,
        scores=validation and validation.scores,
        regression=validation and Regression.of(validation),
        notes=tuple({str(note): note for note in notes}.values()),
    )
