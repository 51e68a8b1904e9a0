"""The Gaussian likelihood: exact for a thousand samples, with Vecchia's terms for any others.

One more sample is then one more term, so no result jumps where the approximation begins.

Let z be the n values, F their (n, q) trend columns, and K = L L' their covariance matrix. With r
the residuals of the generalised least-squares trend, and with every sill times a factor s,

    ML:    -2 loglik =  n      log(2 pi s) + log det K + r'K^-1 r / s
    REML:  -2 loglik = (n - q) log(2 pi s) + log det K + r'K^-1 r / s
                       + log det F'K^-1 F - log det F'F

The best s is r'K^-1 r over n, or for REML over n - q. One QR factorisation of the whitened
columns, L^-1 [F z] = Q R, gives every part:

    log det K        = 2 sum(log L_ii)
    log det F'K^-1 F = 2 sum(log |R_jj|), over the first q
    r'K^-1 r         = the square of the last R_jj

`whitening.py` applies L^-1, exactly or approximately.
"""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from ..geometry.sites import Sites
from ..linalg.arrays import keep_freed_memory
from ..linalg.routines import gains_from_threads
from ..linalg.singular import SINGULAR
from ..messages import Detail, Message, PepitaError
from ..model.covariance import Covariance
from ..model.model import Model
from ..model.random_function import covariance_of
from ..samples.lots import lots_of
from .whitening import ExactWhitener, VecchiaPlan, VecchiaWhitener

EXACT_UP_TO = 1000
"""So many samples enter the likelihood exactly. Each evaluation costs the cube of it."""
# The neighbours that each further sample is given. More are more exact, and cost their cube.
_VECCHIA_NEIGHBOURS = 24
# The most samples whose densities are multiplied. More would pin the model down better, and each
# evaluation would take longer in proportion.
_MOST_TERMS = 5000
# A rough likelihood has so many exact samples, and so many neighbours. With fewer it is quicker,
# and leaves more steps to the true one.
_ROUGH_EXACT_COUNT = 100
_ROUGH_NEIGHBOURS = 8
# With fewer samples an evaluation is mostly Python's own work, which threads only queue for.
_FEWEST_FOR_THREADS = 300


@dataclass(frozen=True)
class Evaluation:
    """The parts of the likelihood at one model. The letters are those at the top of this module."""

    sample_count: int
    """n"""
    trend_count: int
    """q"""
    log_det: float
    """log det K"""
    quadratic: float
    """r'K^-1 r"""
    trend_log_det: float
    """log det F'K^-1 F - log det F'F"""

    def degrees_of_freedom(self, restricted: bool) -> int:
        """n - q for REML, and n for ML."""
        return self.sample_count - self.trend_count if restricted else self.sample_count

    def best_sill_factor(self, restricted: bool) -> float:
        """The factor s on all sills that maximises the likelihood."""
        return self.quadratic / self.degrees_of_freedom(restricted)

    def loglik(self, restricted: bool, sill_factor: float = 1.0) -> float:
        """The log-likelihood, by REML if `restricted`, with every sill times the factor."""
        constant = self.degrees_of_freedom(restricted) * math.log(2 * math.pi * sill_factor)
        deviance = constant + self.log_det + self.quadratic / sill_factor
        if restricted:
            deviance += self.trend_log_det
        return -deviance / 2

    def aic(self, log_jacobian: float, parameter_count: int) -> float:
        """Akaike's criterion. It takes the ML formula and the transform's Jacobian, so that all
        methods and transforms can be compared."""
        return -2 * (self.loglik(restricted=False) + log_jacobian) + 2 * parameter_count


class Likelihood:
    """The likelihood at fixed sites and trend columns, so that many models can be tried quickly.

    Up to `exact_up_to` samples enter it exactly. Each further one, up to `most_terms` in all, is
    given so many `neighbours`, the nearest by the `metric`. With `subset`, it is the likelihood of
    those rows alone. Which samples are terms goes by their `lots`, by default those of the sites.
    Lots, values and errors always have a row for each of the `sites`.
    """

    def __init__(
        self,
        sites: Sites,
        columns: np.ndarray,
        most_terms: int = _MOST_TERMS,
        exact_up_to: int = EXACT_UP_TO,
        neighbours: int = _VECCHIA_NEIGHBOURS,
        subset: np.ndarray | None = None,
        metric: np.ndarray | None = None,
        lots: np.ndarray | None = None,
    ) -> None:
        keep_freed_memory()
        if subset is None:
            subset = np.arange(len(sites))
        # Known errors depend on the transform, so each evaluation brings its own.
        sites = replace(sites[subset], error=None, measured=True)
        self._sites = sites
        self._subset = subset
        self._columns = columns
        self._radius = sites.radius
        self._plan: VecchiaPlan | None = None
        self.notes: tuple[Message, ...] = ()
        """A note that the likelihood is approximate, if it is."""
        if len(sites) <= exact_up_to:
            self._use(ExactWhitener(sites))
        else:
            exact_count = max(exact_up_to, 1)
            lots = lots_of(*sites.coordinates) if lots is None else lots[subset]
            places = sites.places(metric)
            self._plan = VecchiaPlan.of(places, lots, most_terms, exact_count, neighbours)
            self._use(VecchiaWhitener(sites, self._plan))
            self.notes = (_vecchia_note(len(self.rows), len(sites), neighbours),)

    def _use(self, whitener: ExactWhitener | VecchiaWhitener) -> None:
        """Sets all that depends on how the samples are whitened."""
        self._whitener = whitener
        self.rows = self._subset[whitener.output_rows]
        """The samples whose densities are multiplied."""
        self.threaded = len(self.rows) >= _FEWEST_FOR_THREADS and gains_from_threads()
        """Whether several evaluations are quicker side by side."""
        self._input_rows = self._subset[whitener.input_rows]
        self._trend_columns = self._columns[self._input_rows]
        # log det F'F
        self._unwhitened_log_det = _log_det(np.diag(np.linalg.qr(self._columns[self.rows], "r")))

    @cached_property
    def rough(self) -> Likelihood | None:
        """A likeness of the same samples with fewer neighbours. An exact likelihood has none."""
        if self._plan is None:
            return None
        rough = copy.copy(self)
        rough._plan = None
        plan = self._plan.rougher(_ROUGH_EXACT_COUNT, _ROUGH_NEIGHBOURS)
        rough._use(VecchiaWhitener(self._sites, plan))
        return rough

    def evaluate(
        self, model: Model, values: np.ndarray, errors: np.ndarray | None = None
    ) -> Evaluation | None:
        """The likelihood's parts under a model: `of`, with the model's covariance."""
        return self.of(covariance_of(model, self._radius), values, errors)

    def of(
        self, covariance: Covariance, values: np.ndarray, errors: np.ndarray | None = None
    ) -> Evaluation | None:
        """The likelihood's parts under a covariance, or None where its matrix is singular.

        `errors` are the samples' known error variances.
        """
        columns = np.column_stack([self._trend_columns, values[self._input_rows]])
        try:
            whitened, pivots = self._whiten(covariance, columns, errors)
        except np.linalg.LinAlgError:
            return None
        # The two tests are negated so that NaN fails them.
        if not pivots.min() ** 2 > SINGULAR * (covariance.signal + covariance.nugget):
            return None
        r_diagonal = lapack.dgeqrf(whitened)[0].diagonal()
        if not np.all(np.abs(r_diagonal) > 0):
            return None
        return Evaluation(
            sample_count=len(self.rows),
            trend_count=len(r_diagonal) - 1,
            log_det=_log_det(pivots),
            quadratic=float(r_diagonal[-1] ** 2),
            trend_log_det=_log_det(r_diagonal[:-1]) - self._unwhitened_log_det,
        )

    def contrasts(
        self, covariance: Covariance, columns: np.ndarray, errors: np.ndarray | None = None
    ) -> np.ndarray:
        """`(I - Q Q') L^-1 columns`, where Q is an orthonormal basis of `L^-1 F`.

        These are the columns, which have a row for each sample, whitened and less what the trend
        explains. Ordinary least squares among them is generalised least squares among the columns.
        """
        trend_count = self._trend_columns.shape[1]
        all_columns = np.hstack([self._trend_columns, columns[self._input_rows]])
        all_whitened, _ = self._whiten(covariance, all_columns, errors)
        whitened_trend, whitened = np.hsplit(all_whitened, [trend_count])
        basis = np.linalg.qr(whitened_trend)[0]
        return whitened - basis @ (basis.T @ whitened)

    def _whiten(
        self, covariance: Covariance, columns: np.ndarray, errors: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The whitened columns and the pivots. Only the errors still have a row for every site."""
        input_errors = None if errors is None else errors[self._input_rows]
        return self._whitener.whiten(covariance, columns, input_errors)


def no_likelihood() -> PepitaError:
    """The error for a fit in which every model tried had a singular covariance matrix."""
    return PepitaError(
        "The likelihood cannot be computed with the values that are held: the model is "
        "too smooth, or samples coincide. Let the nugget be estimated."
    )


def _vecchia_note(term_count: int, sample_count: int, neighbour_count: int) -> Message:
    return Detail(
        "The likelihood is Vecchia's approximation, from {terms} of the {count} samples, "
        "each given {neighbours} of its neighbours.",
        terms=term_count,
        count=sample_count,
        neighbours=neighbour_count,
    )


def _log_det(diagonal: np.ndarray) -> float:
    """The log determinant of a matrix, from the diagonal of its triangular factor."""
    return 2 * float(np.log(np.abs(diagonal)).sum())
