"""pepita:compare, which ranks variogram models, and kriging against other interpolators."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterEnum,
    QgsProcessingParameterMultipleLayers,
)

from ...core.automatic.comparison import Ranking, ranking_of
from ...core.automatic.request import FAMILY_CHOICES
from ...core.fitting.ranking import Candidate
from ...core.fitting.specification import METHODS
from ...core.messages import Message, phrase
from ...core.model.file import model_to_json, read_model
from ...core.validation.interpolators import InterpolatorScore, compare_interpolators
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import render, tr
from ..io.write.features import write_columns
from ..parameters.kinds import TABLE, Definition, layer_output, report_output
from ..parameters.lags import lag_parameters
from ..parameters.model import local_variance_parameter, model_output, request_of, tell_model
from ..parameters.samples import (
    barrier_parameters,
    error_parameter,
    holdout_parameters,
    mean_parameters,
    sample_parameters,
    samples_of,
    second_samples_of,
)
from ..reports.fitting import comparison_report
from ..reports.page import report_page

# What is ticked at first, as positions in `FAMILY_CHOICES` and `METHODS`. Every family is fitted by
# every method, so the time goes with their product.
_DEFAULT_FAMILIES = [1, 2, 3, 4, 11]  # spherical, exponential, gaussian, matern, nugget
_DEFAULT_METHODS = [4, 5, 6]  # pairs_over_lag2, ml, reml


class Compare(Algorithm):
    """Fits each family by each method, and writes both rankings and the best model."""

    key = "compare"
    section = "variogram"
    title = phrase("Compare models")
    report = phrase("Report of the comparison")
    advanced_names = "TREND TRANSFORM ESTIMATOR MAX_LAG LAGS"
    paragraphs = (
        phrase(
            "Fits each family by each method, adds any saved models, and ranks them all by AIC "
            "and validation. The winner is written out as a model file. The automatic model, which "
            "Krige uses by default, is listed beside them."
        ),
        phrase(
            "Models within 2 of the lowest AIC tie; among them the simplest wins, and then the "
            "lowest RMSE. Validation is leave-one-out, unless test samples are given."
        ),
        phrase(
            "It also answers 'why kriging?': inverse distance, a thin-plate spline and the trend "
            "alone are ranked beside the models, on the same samples."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield from sample_parameters()
        yield from barrier_parameters()
        yield error_parameter()
        yield _multiple_choice(
            "FAMILIES", tr("Families"), FAMILY_CHOICES.values(), _DEFAULT_FAMILIES
        )
        yield _multiple_choice("METHODS", tr("Methods"), METHODS.values(), _DEFAULT_METHODS)
        yield QgsProcessingParameterMultipleLayers(
            "MODELS", tr("Saved models"), QgsProcessing.SourceType.TypeFile, optional=True
        )
        yield from holdout_parameters()
        yield from mean_parameters()
        yield from lag_parameters()
        yield local_variance_parameter()
        yield layer_output("OUTPUT", tr("Ranking"), TABLE)
        yield layer_output(
            "INTERPOLATORS", tr("Ranking of the interpolators"), TABLE, optional=True
        )
        yield model_output(optional=False)
        yield report_output()

    def execute(self, job: Job) -> None:
        paths = job.read("FileList", "MODELS") if job.given("MODELS") else []
        saved_models = [(Path(path).name, read_model(path)) for path in paths]
        samples = samples_of(job, job.progress(0, 0.05))
        test_samples = second_samples_of(job, "TEST", samples, covariates=True)
        families = job.choices("FAMILIES", list(FAMILY_CHOICES))
        methods = job.choices("METHODS", list(METHODS))
        ranking = ranking_of(
            samples,
            request_of(job),
            families,
            methods,
            saved_models,
            test_samples,
            job.progress(0.05, 0.9),
        )
        candidates = ranking.candidates
        best_model = candidates[0].fit.model
        tell_model(job, best_model)
        job.tell(*ranking.notes)

        interpolators = compare_interpolators(
            samples.with_scales(best_model.scales),
            [candidate.validation for candidate in candidates],
            labels=[Message("Kriging: {model}", model=candidate.label) for candidate in candidates],
            trend=best_model.trend,
            progress=job.progress(0.9, 0.95),
        )
        job.tell(*interpolators.notes)

        job.write_text("OUTPUT_MODEL", model_to_json(best_model))
        if job.destination("REPORT"):
            with report_page(job) as page:
                comparison_report(page, ranking, interpolators)
        write_columns(job, "INTERPOLATORS", _interpolator_columns(interpolators.entrants))
        # Whoever chose the families or the methods gets a table of just those.
        has_usual_lists = (
            job.read("Enums", "FAMILIES") == _DEFAULT_FAMILIES
            and job.read("Enums", "METHODS") == _DEFAULT_METHODS
        )
        listed = ranking.listed if has_usual_lists else candidates
        write_columns(job, "OUTPUT", _model_columns(ranking, listed))


def _multiple_choice(
    name: str, label: str, options: Iterable[str], default: list[int]
) -> Definition:
    """An enum of which several options may be ticked. Options arrive untranslated."""
    texts = [tr(option) for option in options]
    return QgsProcessingParameterEnum(
        name, label, texts, allowMultiple=True, defaultValue=default, optional=True
    )


def _interpolator_columns(scores: Sequence[InterpolatorScore]) -> dict[str, Sequence[object]]:
    """The table of the interpolators, from the best."""
    return {
        "rank": range(1, len(scores) + 1),
        "kind": [score.kind for score in scores],
        "name": [render(score.label) for score in scores],
        "setting": [math.nan if score.setting is None else score.setting for score in scores],
        "rmse": [score.errors.rmse for score in scores],
        "mae": [score.errors.mae for score in scores],
        "me": [score.errors.me for score in scores],
        "tied": [score.tied for score in scores],
    }


def _model_columns(ranking: Ranking, listed: Sequence[Candidate]) -> dict[str, list[object]]:
    """The table of the listed models, with the default marked."""
    lowest_aic = min(candidate.aic for candidate in ranking.candidates)
    rows = [
        {**_model_row(candidate, rank, lowest_aic), "default": candidate is ranking.default}
        for rank, candidate in enumerate(listed, 1)
    ]
    return {name: [row[name] for row in rows] for name in rows[0]}


def _model_row(candidate: Candidate, rank: int, lowest_aic: float) -> dict[str, object]:
    fit = candidate.fit
    model = fit.model
    kappas = [structure.kappa for structure in model.structures if structure.kappa is not None]
    scores = vars(candidate.validation.scores)
    return {
        "rank": rank,
        "family": "+".join(structure.family for structure in model.structures) or "nugget",
        "method": fit.method,
        "file": candidate.name,
        "nugget": float(model.nugget),
        "psill": model.psill,
        "range": float(model.range),
        "kappa": float(kappas[0]) if kappas else math.nan,
        "parameters": fit.parameters,
        "aic": fit.aic,
        "delta_aic": fit.aic - lowest_aic,
        **{name: score for name, score in scores.items() if name != "count"},
        "scale": str(model.transform.formula()),
        "sill": model.sill if model.has_sill else math.nan,
    }
