"""The estimated mean or trend, in the log and in reports."""

from __future__ import annotations

import numpy as np

from ...core.kriging.mean import EstimatedMean, estimate_mean, term_label
from ...core.messages import Caution, PepitaError
from ...core.model.model import Model
from ...core.progress import Progress
from ...core.samples.samples import Samples
from ..framework.job import Job
from ..framework.text import number, tr
from .page import Numeral, ReportPage

# The significant digits of a coefficient. A trend in large coordinates is a small difference of
# large terms, so with fewer digits it could not be worked out again from the table.
_DIGITS_BY_TREND = {"constant": 5, "linear": 9, "quadratic": 14}


def estimate_and_log_mean(
    job: Job, samples: Samples, model: Model, progress: Progress
) -> EstimatedMean | None:
    """Estimates and logs the mean. A failure gives None: it must not cost the user the model."""
    try:
        mean = estimate_mean(samples, model, progress)
    except PepitaError as error:
        job.tell(Caution("The mean could not be estimated. {reason}", reason=error))
        return None
    job.tell(mean.describe(), *mean.notes)
    return mean


def mean_section(page: ReportPage, samples: Samples, model: Model, mean: EstimatedMean) -> None:
    """Lists the coefficients of the mean, with their standard errors and tests."""
    page.sources.use("gls")
    page.heading(tr("The mean"))
    page.text(
        tr(
            "The mean is estimated by generalised least squares, which gives a cluster of samples "
            "less weight than the plain average does. It is on {scale}.",
            scale=model.transform.label,
        )
    )
    digits = _DIGITS_BY_TREND[model.trend]
    page.table(
        [tr("Term"), tr("Estimate"), tr("Standard error"), "t", tr("p-value")],
        [
            [
                term_label(term),
                Numeral(number(estimate, digits)),
                standard_error,
                t,
                Numeral.p_value(p_value),
            ]
            for term, estimate, standard_error, t, p_value in zip(
                mean.terms, mean.estimate, mean.stderr, mean.t, mean.p_value
            )
        ],
    )
    if model.uses_covariates:
        page.text(
            tr(
                "The covariates are in the covariance, and have no coefficients. For those and "
                "their tests, set 'How covariates count' to linear."
            )
        )
    if len(mean.terms) > 1:
        page.text(
            tr(
                "A p-value under 0.05 says that the term is unlikely to be zero. The tests take "
                "the variogram as known, so they are a little optimistic."
            ),
            _coordinates_sentence(samples) if model.trend != "constant" else "",
        )


def _coordinates_sentence(samples: Samples) -> str:
    """Says which coordinates the coefficients of a trend refer to."""
    if samples.frame.centre is None:
        return tr("x and y are the layer's own coordinates, and the constant is the trend at 0, 0.")
    x, y = samples.frame.restore(np.zeros((1, 2)))[0].tolist()
    return tr("East and north are metres from the point {x}; {y}.", x=number(x, 9), y=number(y, 9))
