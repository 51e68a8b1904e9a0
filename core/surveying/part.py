"""The way of one variable through a survey, the same for arrays and for layers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..kriging.predictor import Predictor
from ..messages import Message, PepitaError
from ..progress import Progress, stage
from ..samples.samples import Samples
from .findings import Finding, examined


class Part(ABC):
    """One variable in one group. A subclass says where its samples and its map are kept."""

    def __init__(self, finding: Finding) -> None:
        self.finding = finding

    def read(self) -> None:
        with self._on_its_own():
            samples = self._samples()
            self.finding = replace(self.finding, samples=samples)
            self._prepare(samples)

    def work(self, progress: Progress) -> None:
        samples = self.finding.samples
        if samples is None or self.finding.error is not None:
            return
        with self._on_its_own():
            predictor = self._predictor(samples, stage(progress, 0, 0.45))
            found = examined(self.finding, predictor, stage(progress, 0.45, 0.5))
            self.finding = replace(found, notes=self.finding.notes)
            self._tell(*found.notes)
            self._map(predictor, stage(progress, 0.5, 1))

    @abstractmethod
    def _samples(self) -> Samples: ...

    @abstractmethod
    def _prepare(self, samples: Samples) -> None:
        """What can be checked before any variable is fitted."""

    @abstractmethod
    def _predictor(self, samples: Samples, progress: Progress) -> Predictor: ...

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
