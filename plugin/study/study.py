"""One variable's study: the choices made, the model, and the results that follow from them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...algorithms.io.read.covariates import Covariates
from ...algorithms.io.read.points import read_samples
from ...algorithms.io.read.sources import Source
from ...core.automatic.gain import assess_covariates
from ...core.messages import Message, PepitaError
from ...core.model.model import Model
from ...core.samples.samples import Samples
from ...core.transforms.transform import AUTOMATIC
from . import views
from .evidence import Evidence, Judge, fit_draft, judge_all, read_mask
from .products import Products
from .state import Draft, History, MeanChoices, Options, View
from .tasks import Tasks

PRODUCTS = (
    "variograms",
    "envelope",
    "cloud",
    "surface",
    "dependence",
    "evidence",
    "mask",
    "mean",
    "residuals",
    "gain",
)
# While dragging, the model is judged this often, so that most of the time goes to the plot.
_DRAG_PAUSE_MS = 200


class Study(QObject):
    changed = pyqtSignal(str)
    """With "samples", "view", "options", "model", "candidates" or one of `PRODUCTS`."""
    told = pyqtSignal(object)
    """A message for the message bar."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.tasks = Tasks(self)
        self.products = Products(self.tasks, self._arrived)
        self.samples: Samples | None = None
        self.view, self.options, self.draft = View(), Options(), Draft()
        self.history = History()
        self.candidates: list[Evidence] = []
        self.shelved: list[Model] = []
        """The user's candidates that wait to be judged on these samples, or do not suit them."""
        self.remarks: list[Message] = []
        """Notes about the study itself."""
        self.dragging = self.stopped = False
        self._drift = "auto"
        self._judge: Judge | None = None
        self._mask: Source | None = None
        self._basis: views.Basis | None = None
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._refresh)
        self.tasks.failed.connect(self._failed)

    @property
    def model(self) -> Model | None:
        return None if self.draft.outdated or self.samples is None else self.draft.model

    @property
    def evidence(self) -> Evidence | None:
        """Of the current model; None while that is still being judged."""
        found = self.products.get("evidence")
        return found if found is not None and found.model == self.model else None

    @property
    def own_candidates(self) -> list[Model]:
        """All but those that Pepita would choose again."""
        judged = (each.model for each in self.candidates if not each.model.fitted.get("automatic"))
        return list(dict.fromkeys([*self.shelved, *judged]))

    @property
    def idle(self) -> bool:
        return self.tasks.idle and not self._pause.isActive()

    @property
    def notes(self) -> list[Message]:
        get = self.products.get
        sources = [self.samples, self.model and self.draft, *(get("variograms") or ())]
        sources += [
            get("evidence"),
            get("dependence"),
            get("cloud") and get("cloud").pairs,
            get("surface"),
        ]
        notes = [note for source in sources if source is not None for note in source.notes]
        notes += [*(get("mean") or ()), *(get("gain").notes if get("gain") else ())]
        return list({str(note): note for note in (*self.remarks, *notes)}.values())

    @contextmanager
    def telling(self) -> Iterator[None]:
        """An error inside it goes to the message bar."""
        try:
            yield
        except PepitaError as error:
            self.told.emit(error)

    def clear(self, keep_model: bool = False) -> None:
        """Without `keep_model`, also forgets what was in the old samples' units."""
        self.tasks.cancel("samples", "fit", "candidates")
        self.samples = self._judge = self._basis = None
        self.shelved = self.own_candidates if keep_model else []
        self.candidates, self.dragging = [], False
        if not keep_model:
            self.draft, self.history, self.remarks = Draft(), History(), []
        self.products.drop(*PRODUCTS)
        for topic in ("samples", "model", "candidates"):
            self.changed.emit(topic)

    def read(
        self,
        source: Source,
        field: str,
        duplicates: str,
        covariates: Covariates,
        errors: str,
        below_limit: str,
        drift: str = "auto",
        within: Source | None = None,
        barriers: Source | None = None,
    ) -> None:
        self.clear(keep_model=True)
        self.stopped, self._drift = False, drift
        work = partial(
            read_samples,
            source,
            field,
            duplicates,
            covariates,
            None,
            errors=errors,
            below_limit=below_limit,
            within=within,
            barriers=barriers,
        )
        self.tasks.submit("samples", work, partial(self._read, covariates))

    def set_view(self, **changes: Any) -> None:
        self.view = replace(self.view, **changes)
        self._changed("view")

    def set_options(self, **changes: Any) -> None:
        if "envelope" in changes:
            self.products.drop("envelope")
        self.options = replace(self.options, **changes)
        self._changed("options")

    def set_mask(self, source: Source | None) -> None:
        self._mask = source
        self.products.drop("mask")
        self._refresh()

    def set_mean(self, mean: MeanChoices) -> None:
        """The model is fitted again. Sills on another scale cannot stay locked."""
        if mean == self.draft.mean:
            return
        locks = self.draft.locks
        if mean.transform != self.draft.mean.transform or mean.transform == AUTOMATIC:
            locks = frozenset(key for key in locks if key[1] not in ("nugget", "psill"))
        self.commit(Draft(mean, self.draft.model, locks, chosen=self.draft.chosen))
        self.resume()

    def commit(self, draft: Draft, record: bool = True) -> None:
        """A fit still under way began from an older draft, so it is dropped."""
        self.tasks.cancel("fit")
        if record:
            self.history.record(self.draft)
        self.draft = draft
        self._changed("model")

    def travel(self, back: bool) -> None:
        """Undo, or redo."""
        self.commit(self.history.travel(self.draft, back), record=False)

    def fit(self, choose: bool = False) -> None:
        if self.samples is not None:
            self._refresh()
            inputs = self.samples, self.draft, self.view, self.options.method, self._drift, choose
            self.tasks.submit("fit", partial(fit_draft, *inputs), self._fitted)

    def keep(self, found: Evidence) -> None:
        if all(candidate.model != found.model for candidate in self.candidates):
            self.candidates.append(found)
        self.changed.emit("candidates")

    def discard(self, candidate: Evidence) -> None:
        self.candidates.remove(candidate)
        self.changed.emit("candidates")

    def test_dependence(self, kind: str, count: int) -> None:
        if self._basis is not None:
            self.products.drop("dependence")
            self.products.want("dependence", views.dependence, self._basis, kind, count)

    def stop(self) -> None:
        """Cancels all work but the writing of files."""
        self._pause.stop()
        lanes = [lane for lane in self.tasks.active if not lane.startswith("file:")]
        self.stopped, self.dragging = self.stopped or bool(lanes), False
        self.products.drop(*lanes)
        self.tasks.polled.emit()

    def resume(self) -> None:
        self._refresh()
        if self.draft.outdated:
            self.fit(choose=self.draft.automatic)
        if (samples := self.samples) is not None and self.shelved:
            suited = [model for model in self.shelved if _suits(model, samples)]
            self.tasks.submit("candidates", partial(judge_all, samples, suited), self._judged)

    def _read(self, covariates: Covariates, samples: Samples) -> None:
        self.samples, self._judge = samples, Judge(samples, covariates.columns)
        model, outdated = self.draft.model, self.draft.outdated or self.draft.automatic
        if model is not None and not _suits(model, samples):
            # It comes back as a candidate if its covariates, its barriers or its unit do.
            self.shelved += [] if outdated else [model]
            same_unit = model.unit in ("", samples.frame.unit)
            self.draft, outdated = self.draft if same_unit else Draft(self.draft.mean), True
            self.history = History()
        outdated |= bool(model and model.scales and self._drift == "linear")
        self.draft = replace(self.draft, notes=(), outdated=outdated)
        self.changed.emit("samples")
        self.changed.emit("model")
        self.resume()

    def _judged(self, found: list[Evidence]) -> None:
        judged = [each.model for each in found]
        self.shelved = [model for model in self.shelved if model not in judged]
        for each in found:
            self.keep(each)

    def _fitted(self, result: tuple[Draft, Evidence]) -> None:
        self.keep(result[1])
        self.commit(result[0])

    def _failed(self, lane: str, error: PepitaError) -> None:
        if lane in PRODUCTS:
            self.products.fail(lane, error)
        self.told.emit(error)

    def _changed(self, topic: str) -> None:
        if not self.dragging:
            self._refresh()
        elif not self._pause.isActive():
            self._pause.start(_DRAG_PAUSE_MS)
        self.changed.emit(topic)

    def _arrived(self, name: str) -> None:
        if name == "variograms":
            found = self.products.get(name)
            shown = self._shown()
            basis = views.Basis.of(shown, found[0]) if found and shown else None
            self.products.drop("cloud", "envelope")
            if basis != self._basis:
                self.products.drop("surface", "dependence")
            self._basis = basis
        if name in ("variograms", "mask", "residuals") and self.products.get(name) is not None:
            self._refresh()
        self.changed.emit(name)

    def _shown(self) -> Samples | None:
        """The samples whose variogram is on show: None while the covariates' part is not known."""
        samples, model = self.samples, self.model
        if samples is None or not samples.quantities.size:
            return samples
        if model is None:
            return samples if self._drift == "linear" else None
        return None if "residuals" in self.tasks.active else self.products.get("residuals")

    def _refresh(self) -> None:
        """Asks for all that is on show. Only what has new inputs is computed."""
        samples, model, options, products = self.samples, self.model, self.options, self.products
        self.stopped = False
        if samples is None or self._judge is None:
            return
        # A model from a file may have a table of scores of its own.
        mean = self.draft.mean if model is None else MeanChoices(model.trend, model.transform)
        if model is not None and samples.quantities.size:
            products.want("residuals", views.residuals, samples, views.Explaining.of(model))
        if (shown := self._shown()) is not None:
            products.want("variograms", views.variograms, shown, self.view, mean)
        if self._mask is not None:
            products.want("mask", read_mask, samples, self._mask)
        if model is None:
            products.drop("evidence")
        elif self.dragging and "evidence" in self.tasks.active:
            # On large data, starting afresh at each pause would never let one finish.
            self._pause.start(_DRAG_PAUSE_MS)
        else:
            mask = products.get("mask")
            products.want("evidence", self._judge.evidence, model, mask, options.predicting)
        if model is None or self.dragging:
            products.drop("mean", "gain")
        else:
            if samples.covariate_names:
                products.want("gain", assess_covariates, samples, model)
            products.want("mean", views.mean_notes, samples, model)
        if self._basis is None or "variograms" in self.tasks.active or self.dragging:
            return
        main = products.get("variograms")[0]
        if options.page == "cloud":
            products.want("cloud", views.cloud, self._basis.samples, main)
        if options.page == "surface":
            products.want("surface", views.surface, self._basis)
        simulated = model if options.envelope == "model" else None
        if len(main.lag) and (simulated or options.envelope == "permutation"):
            products.want("envelope", views.envelope, self._basis.samples, main, simulated)
        else:
            products.drop("envelope")


def _suits(model: Model, samples: Samples) -> bool:
    same = model.unit in ("", samples.frame.unit) and model.covariates == samples.covariate_names
    return same and bool(model.barriers) == bool(samples.frame.paths)
