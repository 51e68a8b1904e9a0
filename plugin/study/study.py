"""One variable's study: the choices made, the model, and the results that follow from them.

Every change of a choice ends in `Study._request_products`, which asks for all that is on show.
`ResultCache` computes only what has new inputs, off the GUI thread. Each result that arrives is
announced by `Study.changed`, and the panels then show it.
"""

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
from ...core.progress import Progress
from ...core.samples.samples import Samples
from ...core.transforms.transform import AUTOMATIC
from . import views
from .evidence import Evidence, ModelAssessor, assess_candidates, read_mask
from .fitting import fit_draft
from .products import ResultCache
from .state import VARIANCE_PARAMETERS, Draft, History, MeanChoices, Options, View
from .tasks import Tasks

PRODUCTS = (
    "variograms",  # A list of `Variogram`. The first is the main one.
    "envelope",  # The `Envelope` of the main variogram.
    "cloud",  # Its `Cloud` of pairs.
    "surface",  # The `VariogramMap`.
    "dependence",  # The `DependenceTest`, once the user has run it.
    "evidence",  # The model's `Evidence`.
    "mask",  # The mask's geometry, in the samples' frame.
    "mean",  # A list of `Message`, on the estimated mean or trend.
    "residuals",  # The `Samples`, less what the covariates explain.
    "gain",  # The covariates' `Gain`.
)
FILE_LANE_PREFIX = "file:"
"""Begins the name of each lane of `Tasks` that writes a file."""
# While dragging, the model is assessed this often, so that most of the time goes to the plot.
_DRAG_REFRESH_MS = 200


class Study(QObject):
    """Holds the samples, the user's choices and the model, and keeps their products up to date."""

    changed = pyqtSignal(str)
    """It carries a topic: "samples", "view", "options", "model", "candidates" or a product."""
    message_raised = pyqtSignal(object)
    """It carries a `Message` for the message bar."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.tasks = Tasks(self)
        self.products = ResultCache(self.tasks, self._on_product_changed)
        self.samples: Samples | None = None
        self.view = View()
        self.options = Options()
        self.draft = Draft()
        self.history = History()
        self.candidates: list[Evidence] = []
        """The models that are kept for comparison, as assessed on these samples."""
        self.pending_candidates: list[Model] = []
        """The user's candidates that wait to be assessed on these samples, or do not suit them."""
        self.damage_notes: list[Message] = []
        """Warnings on what could not be read of the saved study."""
        self.dragging = False
        self.stopped = False
        """Whether work was cancelled, and has not been taken up again."""
        self._drift = "auto"
        self._assessor: ModelAssessor | None = None
        self._mask_source: Source | None = None
        self._basis: views.VariogramBasis | None = None
        self._drag_timer = QTimer(self)
        self._drag_timer.setSingleShot(True)
        self._drag_timer.timeout.connect(self._request_products)
        self.tasks.failed.connect(self._on_task_failed)

    @property
    def model(self) -> Model | None:
        """The model on show, or None while there are no samples or it awaits a fit."""
        return None if self.draft.outdated or self.samples is None else self.draft.model

    @property
    def evidence(self) -> Evidence | None:
        """The evidence for the model on show, or None while that is still being assessed."""
        latest: Evidence | None = self.products.get("evidence")
        return latest if latest is not None and latest.model == self.model else None

    @property
    def own_candidates(self) -> list[Model]:
        """The user's candidates, pending or assessed: all but those Pepita would choose again."""
        assessed = [candidate.model for candidate in self.candidates]
        not_automatic = [model for model in assessed if not model.fitted.get("automatic")]
        return list(dict.fromkeys([*self.pending_candidates, *not_automatic]))

    @property
    def idle(self) -> bool:
        return self.tasks.idle and not self._drag_timer.isActive()

    @property
    def notes(self) -> list[Message]:
        """The notes of the samples, the fit and every product, each once."""
        products = self.products
        cloud = products.get("cloud")
        sources = [
            self.samples,
            None if self.model is None else self.draft,
            *(products.get("variograms") or ()),
            products.get("evidence"),
            products.get("dependence"),
            None if cloud is None else cloud.pairs,
            products.get("surface"),
        ]
        notes = list(self.damage_notes)
        for source in sources:
            if source is not None:
                notes += source.notes
        notes += products.get("mean") or ()
        gain = products.get("gain")
        if gain is not None:
            notes += gain.notes
        notes_by_text = {str(note): note for note in notes}
        return list(notes_by_text.values())

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        """Sends a `PepitaError` that is raised inside it to the message bar."""
        try:
            yield
        except PepitaError as error:
            self.message_raised.emit(error)

    def clear(self, keep_model: bool = False) -> None:
        """Forgets the samples and their products.

        Without `keep_model` it also forgets the model, the candidates and the history, which are in
        the old samples' units.
        """
        self.tasks.cancel("samples", "fit", "candidates")
        self.samples = self._assessor = self._basis = None
        self.pending_candidates = self.own_candidates if keep_model else []
        self.candidates = []
        self.dragging = False
        if not keep_model:
            self.draft = Draft()
            self.history = History()
            self.damage_notes = []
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
        strata: Source | None = None,
        strata_field: str = "",
    ) -> None:
        """Starts reading new samples, for the same model."""
        self.clear(keep_model=True)
        self.stopped = False
        self._drift = drift

        def work(progress: Progress) -> Samples:
            return read_samples(
                source,
                field,
                duplicates,
                covariates,
                progress=progress,
                errors=errors,
                below_limit=below_limit,
                within=within,
                barriers=barriers,
                strata=strata,
                strata_field=strata_field,
            )

        self.tasks.submit("samples", work, on_result=partial(self._on_samples_read, covariates))

    def set_view(self, **changes: Any) -> None:
        """Changes fields of `view`."""
        self.view = replace(self.view, **changes)
        self._on_choice_changed("view")

    def set_options(self, **changes: Any) -> None:
        """Changes fields of `options`."""
        if "envelope" in changes:
            self.products.drop("envelope")
        self.options = replace(self.options, **changes)
        self._on_choice_changed("options")

    def reset_choices(self) -> None:
        """Returns the view and the options to their defaults. The open tab stays open."""
        self.set_view(**vars(View()))
        self.set_options(**vars(Options(page=self.options.page)))

    def set_mask(self, source: Source | None) -> None:
        self._mask_source = source
        self.products.drop("mask")
        self._request_products()

    def set_mean(self, mean: MeanChoices) -> None:
        """Changes the trend or the transform, and fits the model again."""
        draft = self.draft
        if mean == draft.mean:
            return
        locks = draft.locks
        scale_may_change = mean.transform != draft.mean.transform or mean.transform == AUTOMATIC
        if scale_may_change:
            # Sills on another scale cannot stay locked.
            locks = frozenset((i, name) for i, name in locks if name not in VARIANCE_PARAMETERS)
        self.commit(
            Draft(mean, draft.model, locks, outdated=True, automatic_model=draft.automatic_model)
        )
        self.resume()

    def commit(self, draft: Draft, undoable: bool = True) -> None:
        """Replaces the draft. A fit still under way began from an older one, so it is dropped."""
        self.tasks.cancel("fit")
        if undoable:
            self.history.record(self.draft)
        self.draft = draft
        self._on_choice_changed("model")

    def undo(self) -> None:
        self.commit(self.history.undo(self.draft), undoable=False)

    def redo(self) -> None:
        self.commit(self.history.redo(self.draft), undoable=False)

    def fit(self, choose: bool = False) -> None:
        """Starts a fit of what is not locked. With `choose`, it is the automatic choice."""
        if self.samples is None:
            return
        self._request_products()
        work = partial(
            fit_draft, self.samples, self.draft, self.view, self.options.method, self._drift, choose
        )
        self.tasks.submit("fit", work, on_result=self._on_fitted)

    def choose_automatically(self) -> None:
        """Leaves the model to Pepita again, and with it the method."""
        self.set_options(method="auto")
        self.fit(choose=True)

    def keep(self, evidence: Evidence) -> None:
        """Adds a model to the candidates, unless it is one already."""
        if all(candidate.model != evidence.model for candidate in self.candidates):
            self.candidates.append(evidence)
        self.changed.emit("candidates")

    def discard(self, candidate: Evidence) -> None:
        self.candidates.remove(candidate)
        self.changed.emit("candidates")

    def test_dependence(self, kind: str, replicate_count: int) -> None:
        """Starts the test of spatial dependence, with the main variogram's estimator and lags."""
        if self._basis is None:
            return
        self.products.drop("dependence")
        self.products.request(
            "dependence", views.dependence_test, self._basis, kind, replicate_count
        )

    def stop(self) -> None:
        """Cancels all work but the writing of files."""
        self._drag_timer.stop()
        lanes = [lane for lane in self.tasks.active if not lane.startswith(FILE_LANE_PREFIX)]
        if lanes:
            self.stopped = True
        self.dragging = False
        self.products.drop(*lanes)
        self.tasks.polled.emit()

    def resume(self) -> None:
        """Starts whatever is missing: products, a fit, and the assessment of candidates."""
        self._request_products()
        if self.draft.outdated:
            self.fit(choose=self.draft.automatic)
        samples = self.samples
        if samples is not None and self.pending_candidates:
            models = [model for model in self.pending_candidates if _suits(model, samples)]
            work = partial(assess_candidates, samples, models)
            self.tasks.submit("candidates", work, on_result=self._on_candidates_assessed)

    def _on_samples_read(self, covariates: Covariates, samples: Samples) -> None:
        self.samples = samples
        self._assessor = ModelAssessor(samples, covariates.columns)
        self._carry_draft_over(samples)
        self.changed.emit("samples")
        self.changed.emit("model")
        self.resume()

    def _carry_draft_over(self, samples: Samples) -> None:
        """Keeps the user's model if it suits the new samples. Any other is to be fitted again."""
        model = self.draft.model
        needs_fit = self.draft.outdated or self.draft.automatic
        if model is not None and not _suits(model, samples):
            if not needs_fit:
                # It comes back as a candidate if its covariates, its barriers or its unit do.
                self.pending_candidates.append(model)
            if not _has_unit_of(model, samples):
                self.draft = Draft(self.draft.mean)
            self.history = History()
            needs_fit = True
        if model is not None and model.scales and self._drift == "linear":
            # Its covariates entered through a covariance, and now each is to have a coefficient.
            needs_fit = True
        self.draft = replace(self.draft, notes=(), outdated=needs_fit)

    def _on_candidates_assessed(self, candidates: list[Evidence]) -> None:
        assessed = [candidate.model for candidate in candidates]
        self.pending_candidates = [
            model for model in self.pending_candidates if model not in assessed
        ]
        for candidate in candidates:
            self.keep(candidate)

    def _on_fitted(self, result: tuple[Draft, Evidence]) -> None:
        draft, evidence = result
        self.keep(evidence)
        self.commit(draft)

    def _on_task_failed(self, lane: str, error: PepitaError) -> None:
        if lane in PRODUCTS:
            self.products.set_error(lane, error)
        self.message_raised.emit(error)

    def _on_choice_changed(self, topic: str) -> None:
        if not self.dragging:
            self._request_products()
        elif not self._drag_timer.isActive():
            self._drag_timer.start(_DRAG_REFRESH_MS)
        self.changed.emit(topic)

    def _on_product_changed(self, name: str) -> None:
        if name == "variograms":
            self._update_basis()
        feeds_other_products = name in ("variograms", "mask", "residuals")
        if feeds_other_products and self.products.get(name) is not None:
            self._request_products()
        self.changed.emit(name)

    def _update_basis(self) -> None:
        """Follows new variograms, and drops the products that were made from the old ones."""
        variograms = self.products.get("variograms")
        samples = self._variogram_samples()
        basis = None
        if variograms and samples:
            basis = views.VariogramBasis.of(samples, variograms[0])
        self.products.drop("cloud", "envelope")
        # These two take all directions together, so they outlive a change of direction.
        if basis != self._basis:
            self.products.drop("surface", "dependence")
        self._basis = basis

    def _variogram_samples(self) -> Samples | None:
        """The samples whose variogram is on show: None while the covariates' part is not known."""
        samples = self.samples
        if samples is None or not samples.quantities.size:
            return samples
        if self.model is None:
            return samples if self._drift == "linear" else None
        if "residuals" in self.tasks.active:
            return None
        return self.products.get("residuals")

    def _request_products(self) -> None:
        """Asks for all that is on show. Only what has new inputs is computed."""
        self.stopped = False
        samples = self.samples
        model = self.model
        if samples is None or self._assessor is None:
            return
        self._request_variograms(samples, model)
        if self._mask_source is not None:
            self.products.request("mask", read_mask, samples, self._mask_source)
        self._request_evidence(self._assessor, model)
        self._request_mean_and_gain(samples, model)
        if self._basis is not None and "variograms" not in self.tasks.active and not self.dragging:
            self._request_variogram_views(self._basis, model)

    def _request_variograms(self, samples: Samples, model: Model | None) -> None:
        # A model from a file may have a table of scores of its own.
        mean = self.draft.mean if model is None else MeanChoices(model.trend, model.transform)
        if model is not None and samples.quantities.size:
            covariate_model = views.CovariateModel.of(model)
            self.products.request("residuals", views.residuals, samples, covariate_model)
        variogram_samples = self._variogram_samples()
        if variogram_samples is not None:
            self.products.request(
                "variograms", views.variograms, variogram_samples, self.view, mean
            )

    def _request_evidence(self, assessor: ModelAssessor, model: Model | None) -> None:
        if model is None:
            self.products.drop("evidence")
        elif self.dragging and "evidence" in self.tasks.active:
            # On large data, starting afresh at each pause would never let one finish.
            self._drag_timer.start(_DRAG_REFRESH_MS)
        else:
            mask = self.products.get("mask")
            options = self.options.for_prediction
            self.products.request("evidence", assessor.assess_with_preview, model, mask, options)

    def _request_mean_and_gain(self, samples: Samples, model: Model | None) -> None:
        if model is None or self.dragging:
            self.products.drop("mean", "gain")
            return
        if samples.covariate_names:
            self.products.request("gain", assess_covariates, samples, model)
        self.products.request("mean", views.mean_notes, samples, model)

    def _request_variogram_views(self, basis: views.VariogramBasis, model: Model | None) -> None:
        """Asks for the envelope, and for the cloud or the variogram map if its tab is open."""
        products = self.products
        options = self.options
        main_variogram = products.get("variograms")[0]
        if options.page == "cloud":
            products.request("cloud", views.cloud, basis.samples, main_variogram)
        if options.page == "surface":
            products.request("surface", views.surface, basis)
        simulated_model = model if options.envelope == "model" else None
        wants_envelope = simulated_model is not None or options.envelope == "permutation"
        if wants_envelope and len(main_variogram.lag):
            products.request(
                "envelope", views.envelope, basis.samples, main_variogram, simulated_model
            )
        else:
            products.drop("envelope")


def _suits(model: Model, samples: Samples) -> bool:
    """Whether a model has the samples' unit and covariates, and barriers or strata as they do."""
    return (
        _has_unit_of(model, samples)
        and model.covariates == samples.covariate_names
        and bool(model.barriers) == bool(samples.frame.way_round)
        and bool(model.strata) == (samples.frame.strata is not None)
    )


def _has_unit_of(model: Model, samples: Samples) -> bool:
    """Whether a model's distances are in the samples' unit. One that names none is taken to be."""
    return model.unit in ("", samples.frame.unit)
