"""The way of one variable through a survey, the same for arrays and for layers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from typing import Any, Callable

from ..automatic.request import Request
from ..fitting.fitter import Fit
from ..kriging.predictor import Predictor
from ..linalg.routines import can_share
from ..messages import Message, PepitaError
from ..progress import Progress, in_order, stage, step, thread_count
from ..samples.samples import Samples
from .findings import Finding, examined

# A larger fit is left for its turn, where it can show its progress.
_MOST_AHEAD = 5000


class VariableStudy(ABC):
    """One variable in one group. A subclass says where its samples and its map are kept."""

    def __init__(self, finding: Finding) -> None:
        self.finding = finding

    def read(self) -> None:
        with self._on_its_own():
            samples = self._samples()
            self.finding = replace(self.finding, samples=samples)
            self._prepare(samples)

    def work(self, fit: Fit | None, progress: Progress) -> None:
        """`fit` is that of its request, if that was made ahead."""
        samples = self.finding.samples
        if samples is None or self.finding.error is not None:
            return
        with self._on_its_own():
            predictor = self._predictor(samples, fit, stage(progress, 0, 0.45))
            found = examined(self.finding, predictor, stage(progress, 0.45, 0.5))
            self.finding = replace(found, notes=self.finding.notes)
            self._tell(*found.notes)
            self._map(predictor, stage(progress, 0.5, 1))

    @abstractmethod
    def request(self) -> Request | None:
        """What is to be fitted, unless a model is given."""

    @abstractmethod
    def _samples(self) -> Samples: ...

    @abstractmethod
    def _prepare(self, samples: Samples) -> None:
        """What can be checked before any variable is fitted."""

    @abstractmethod
    def _predictor(self, samples: Samples, fit: Fit | None, progress: Progress) -> Predictor: ...

    @abstractmethod
    def _map(self, predictor: Predictor, progress: Progress) -> None: ...

    def _tell(self, *notes: Message) -> None:
        once = {str(note): note for note in (*self.finding.notes, *notes)}
        self.finding = replace(self.finding, notes=tuple(once.values()))

    def _fail(self, error: PepitaError) -> None:
        self.finding = replace(self.finding, error=error.with_traceback(None))

    @contextmanager
    def _on_its_own(self) -> Iterator[None]:
        """What is wrong with this variable stops no other."""
        try:
            yield
        except PepitaError as error:
            self._fail(error)


def work_through(
    parts: Sequence[VariableStudy],
    progress: Progress,
    begin: Callable[[Any], None] = lambda _: None,
) -> None:
    """In order, while the next few are fitted on other threads. A fit is mostly Python and a map is
    mostly not, so the two share the cores well."""

    def ahead(job: tuple[Samples | None, Request | None]) -> Fit | None:
        samples, request = job
        if samples is not None and request is not None and len(samples) <= _MOST_AHEAD:
            # In its turn it fails again, and is told.
            with suppress(PepitaError):
                return request.fit(request.fitter(samples)).fit
        return None

    # On one thread there is nothing to gain.
    shared = min(thread_count(), len(parts)) > 1 and can_share()
    jobs = [
        (p.finding.samples, p.request() if shared and not p.finding.error else None) for p in parts
    ]
    with closing(in_order(ahead, jobs, progress, shared)) as fits:
        for index, (part, fit) in enumerate(zip(parts, fits)):
            begin(part)
            part.work(fit, step(progress, index, len(parts)))
