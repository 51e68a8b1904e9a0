"""pepita:compare"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterEnum,
    QgsProcessingParameterMultipleLayers,
)

from ...core.automatic.comparison import ranking_of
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
from ..parameters.kinds import TABLE, layer_output, report_output
from ..parameters.lags import lag_parameters
from ..parameters.model import model_output, request_of, tell_model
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


class Compare(Algorithm):
    key, section, title = "compare", "variogram", phrase("Compare models")
    report = phrase("Report of the comparison")
    folded = "TREND TRANSFORM ESTIMATOR MAX_LAG LAGS"
    paragraphs = (
        phrase(
            "Fits each family by each method, adds any saved models, and ranks them all by AIC "
            "and validation. The winner is written out as a model file."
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

    def declare(self) -> Iterator[Any]:
        yield from sample_parameters()
        yield from barrier_parameters()
        yield error_parameter()
        for name, label, options, usual in (
            ("FAMILIES", tr("Families"), FAMILY_CHOICES, [1, 2, 3, 4, 11]),
            ("METHODS", tr("Methods"), METHODS, [4, 5, 6]),
        ):
            texts = [tr(text) for text in options.values()]
            yield QgsProcessingParameterEnum(name, label, texts, True, usual, True)
        files = QgsProcessing.SourceType.TypeFile
        yield QgsProcessingParameterMultipleLayers(
            "MODELS", tr("Saved models"), files, optional=True
        )
        yield from holdout_parameters()
        yield from mean_parameters()
        yield from lag_parameters()
        yield layer_output("OUTPUT", tr("Ranking"), TABLE)
        yield layer_output("INTERPOLATORS", tr("Ranking of the interpolators"), TABLE, True)
        yield model_output(optional=False)
        yield report_output()

    def execute(self, job: Job) -> None:
        paths = job.read("FileList", "MODELS") if job.given("MODELS") else []
        saved = [(Path(path).name, read_model(path)) for path in paths]
        samples = samples_of(job, job.progress(0, 0.05))
        test = second_samples_of(job, "TEST", samples, covariates=True)
        families = job.choices("FAMILIES", list(FAMILY_CHOICES))
        methods = job.choices("METHODS", list(METHODS))
        found = ranking_of(
            samples, request_of(job), families, methods, saved, test, job.progress(0.05, 0.9)
        )
        ranking, best = found.candidates, found.candidates[0].fit
        tell_model(job, best.model)
        job.tell(*found.notes)
        contest = compare_interpolators(
            samples.with_scales(best.model.scales),
            [candidate.validation for candidate in ranking],
            labels=[Message("Kriging: {model}", model=candidate.label) for candidate in ranking],
            trend=best.model.trend,
            progress=job.progress(0.9, 0.95),
        )
        job.tell(*contest.notes)
        job.write_text("OUTPUT_MODEL", model_to_json(best.model))
        if job.destination("REPORT"):
            with report_page(job) as page:
                comparison_report(page, found.fitter, ranking, contest)
        write_columns(job, "INTERPOLATORS", _interpolator_columns(contest.entrants))
        write_columns(job, "OUTPUT", _columns(ranking))


def _interpolator_columns(entrants: Sequence[InterpolatorScore]) -> dict[str, Any]:
    return {
        "rank": range(1, len(entrants) + 1),
        "kind": [each.kind for each in entrants],
        "name": [render(each.label) for each in entrants],
        "setting": [math.nan if each.setting is None else each.setting for each in entrants],
        **{n: [getattr(each.errors, n) for each in entrants] for n in ("rmse", "mae", "me")},
        "tied": [each.tied for each in entrants],
    }


def _columns(ranking: Sequence[Candidate]) -> dict[str, list[Any]]:
    lowest, rows = min(candidate.aic for candidate in ranking), []
    for rank, candidate in enumerate(ranking, 1):
        fit, model, scores = candidate.fit, candidate.fit.model, candidate.validation.scores
        kappas = [s.kappa for s in model.structures if s.kappa is not None]
        rows.append(
            {
                "rank": rank,
                "family": "+".join(s.family for s in model.structures) or "nugget",
                "method": fit.method,
                "file": candidate.name,
                "nugget": float(model.nugget),
                "psill": model.psill,
                "range": float(model.range),
                "kappa": float(kappas[0]) if kappas else math.nan,
                "parameters": fit.parameters,
                "aic": fit.aic,
                "delta_aic": fit.aic - lowest,
                **{name: value for name, value in vars(scores).items() if name != "count"},
                "scale": str(model.transform.formula()),
            }
        )
    return {name: [row[name] for row in rows] for name in rows[0]}
