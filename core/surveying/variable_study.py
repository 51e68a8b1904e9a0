"""The way of one variable through a survey, the same for arrays and for layers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from itertools import combinations
from typing import Callable, TypeVar

from ..automatic.request import Request
from ..fitting.fitter import Fit
from ..kriging.predictor import Predictor
from ..linalg.routines import gains_from_threads
from ..messages import Message, PepitaError
from ..progress import Progress, advance, map_in_threads, stage, step, thread_count
from ..samples.samples import Samples
from .correlations import Correlation, RowValues, correlation_between
from .findings import Finding, with_evidence, without_repeats

# A fit of more samples than this is left for its turn, where it can show its progress.
_MOST_SAMPLES_AHEAD = 5000


class VariableStudy(ABC):
    """One variable in one group. A subclass says where its samples and its map are kept.

    Each step adds to `finding`. An error goes there too, and stops no other variable.
    """

    def __init__(self, finding: Finding, options: Request) -> None:
        self.finding = finding
        self.options = options
        """What the user asked of the variogram and of any fit."""

    def read(self) -> None:
        """Reads the samples, and checks what can be checked before any variable is fitted."""
        with self._recording_errors():
            samples = self._samples()
            self.finding = replace(self.finding, samples=samples)
            self._prepare(samples)

    def work(self, fit: Fit | None, progress: Progress) -> None:
        """Fits, tests, validates and maps. `fit` is that of `request`, if it was made ahead."""
        samples = self.finding.samples
        if samples is None or self.finding.error is not None:
            return
        with self._recording_errors():
            predictor = self._predictor(samples, fit, stage(progress, 0, 0.45))
            examining = stage(progress, 0.45, 0.5)
            examined = with_evidence(self.finding, predictor, self.options, examining)
            # The new notes go through `_tell`, since a subclass may log them.
            self.finding = replace(examined, notes=self.finding.notes)
            self._tell(*examined.notes)
            self._map(predictor, stage(progress, 0.5, 1))

    @abstractmethod
    def request(self) -> Request | None:
        """What is to be fitted, or None if a model is given."""

    @abstractmethod
    def _samples(self) -> Samples:
        """Reads the samples of this variable and group."""

    @abstractmethod
    def _prepare(self, samples: Samples) -> None:
        """Checks and notes whatever needs the samples, but no model."""

    @abstractmethod
    def _predictor(self, samples: Samples, fit: Fit | None, progress: Progress) -> Predictor:
        """The predictor with the given model, or with `fit`'s, or else with one fitted now."""

    @abstractmethod
    def _map(self, predictor: Predictor, progress: Progress) -> None:
        """Kriges the map, and keeps or writes it."""

    def _tell(self, *notes: Message) -> None:
        """Adds to the finding those notes that it lacks."""
        self.finding = replace(self.finding, notes=without_repeats((*self.finding.notes, *notes)))

    def _fail(self, error: PepitaError) -> None:
        """Keeps the error, without the traceback, whose frames would keep arrays alive."""
        self.finding = replace(self.finding, error=error.with_traceback(None))

    @contextmanager
    def _recording_errors(self) -> Iterator[None]:
        try:
            yield
        except PepitaError as error:
            self._fail(error)


_Study = TypeVar("_Study", bound=VariableStudy)


def run_studies(
    studies: Sequence[_Study],
    progress: Progress,
    after_each: Callable[[_Study], None] = lambda _: None,
) -> None:
    """Does the studies in order, while the next few are fitted on other threads.

    A fit is mostly Python and a map is mostly not, so the two share the cores well.
    """
    # On one thread there is nothing to gain.
    threaded = min(thread_count(), len(studies)) > 1 and gains_from_threads()
    fits_to_make = []
    for study in studies:
        request = study.request() if threaded and not study.finding.error else None
        fits_to_make.append((study.finding.samples, request))
    with closing(map_in_threads(_fit_ahead, fits_to_make, progress, threaded)) as fits:
        for index, (study, fit) in enumerate(zip(studies, fits)):
            study.work(fit, step(progress, index, len(studies)))
            after_each(study)


def add_correlations(studies: Sequence[VariableStudy], progress: Progress) -> None:
    """Gives each finding that has samples its correlations with the others of its group."""
    columns_by_group: dict[str | None, dict[VariableStudy, RowValues]] = {}
    for study in studies:
        if study.finding.samples is not None:
            columns = columns_by_group.setdefault(study.finding.group, {})
            columns[study] = RowValues.of(study.finding.samples)
    for columns in columns_by_group.values():
        correlations: dict[VariableStudy, dict[str, Correlation]] = {study: {} for study in columns}
        for first, second in combinations(columns, 2):
            advance(progress, 0)
            correlation = correlation_between(columns[first], columns[second])
            correlations[first][second.finding.variable] = correlation
            correlations[second][first.finding.variable] = correlation
        for study in columns:
            study.finding = replace(study.finding, correlations=correlations[study])


def _fit_ahead(samples_and_request: tuple[Samples | None, Request | None]) -> Fit | None:
    """The fit, or None where it is left for the study's own turn."""
    samples, request = samples_and_request
    if samples is not None and request is not None and len(samples) <= _MOST_SAMPLES_AHEAD:
        # A fit that fails here fails again in its turn, and is reported then.
        with suppress(PepitaError):
            return request.fit(request.fitter(samples)).fit
    return None
