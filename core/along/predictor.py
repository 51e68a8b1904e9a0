"""A model in depth or time joined to its rows. The kriging is that of any covariance."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.sites import STATION, Sites
from ..kriging.prediction import Prediction, joined_predictions
from ..kriging.predictor import Kriging
from ..kriging.solvers.search import Search
from ..messages import Caution, Message, PepitaError, first_few
from ..model.along import Along
from ..model.matching import matched_in_space
from ..model.model import Model
from ..model.random_function import RandomFunction
from ..model.variable_bounds import bound_notes
from ..parsing.depths import MILLIMETRES
from ..progress import Progress, stage
from ..samples.collocation import same_place
from ..samples.samples import Samples
from .levels import Levels, beyond_notes
from .rows import Rows


class Axis:
    """Takes depths or times, and covariates, to where a model's terms and its mean are."""

    def __init__(self, along: Along, rows: Rows, covariates: tuple[str, ...]) -> None:
        self.along, self._rows, given = along, rows, rows.samples.covariate_names
        if missing := [name for name in covariates if name not in given]:
            raise PepitaError(
                "The model describes what is left after the covariates {names}. Give those "
                "covariates, or fit a model without them.",
                names=first_few(missing),
            )
        self.used, self._names = [given.index(name) for name in covariates], covariates
        self._factor = _factor(along, rows.levels)

    def place(self, levels: Levels, covariates: np.ndarray) -> tuple[tuple, np.ndarray]:
        """The two further coordinates and the drift's columns, at one level or one for each."""
        further = self.along.coordinates(levels.top * self._factor, levels.bottom * self._factor)
        slope = [self.along.middles(*further)] * self.along.slope
        top, bottom, *slope = (own + np.zeros(len(covariates)) for own in (*further, *slope))
        return (top, bottom), np.column_stack([*slope, covariates[:, self.used]])

    @property
    def without_slope(self) -> Samples:
        """With only the model's covariates, in its order."""
        own = self._rows.samples
        covariates = own.covariates[:, self.used]
        return replace(own.without_covariates(), covariates=covariates, covariate_names=self._names)

    @property
    def samples(self) -> Samples:
        further, drift = self.place(self._rows.sampled, self._rows.samples.covariates)
        names = (*[self.along.of] * self.along.slope, *self._names)
        return replace(self.without_slope, further=further, covariates=drift, covariate_names=names)


def _factor(along: Along, levels: Levels) -> float:
    """From the rows' unit to the model's. An empty unit, on either side, means the same one."""
    if along.unit == levels.unit or not along.unit or not levels.unit:
        return 1.0
    if along.unit not in MILLIMETRES or levels.unit not in MILLIMETRES:
        raise PepitaError(
            "The model's ranges are in '{own}', which cannot be converted to the layer's '{unit}'.",
            own=along.unit,
            unit=levels.unit,
        )
    return MILLIMETRES[levels.unit] / MILLIMETRES[along.unit]


class AlongPredictor(Kriging):
    def __init__(
        self, rows: Rows, model: Model, search: Search | None = None, progress: Progress = None
    ) -> None:
        if model.along is None or model.along.of != rows.levels.of:
            raise PepitaError(
                'This needs a model with "along" and "of": "{of}", as this algorithm saves it. '
                "Leave the model file empty to fit one.",
                of=rows.levels.of,
            )
        self.rows, self._given = rows, matched_in_space(model, rows.samples)
        self.axis = Axis(self._given.along or model.along, rows, model.covariates)
        function = RandomFunction.of(self._given)
        super().__init__(self.axis.samples, function, search, progress=progress)
        unused = [name for name in rows.samples.covariate_names if name not in model.covariates]
        left = Message("Covariates that the model does not use: {names}.", names=unused)
        self.notes += (*[left] * bool(unused), *bound_notes(rows.samples, model), self._search_note)

    @property
    def model(self) -> Model:
        """In the samples' unit, and with any nugget that had to be raised."""
        return replace(self._given, nugget=self.function.members[0][1].nugget, notes=())

    def at(
        self, xy: np.ndarray, levels: Levels, covariates: np.ndarray, progress: Progress = None
    ) -> Prediction:
        """With one level for all the places, or one for each. A place that is a station's also
        has that station's own departure from its neighbours."""
        further, drift = self.axis.place(levels, covariates)
        sites, station = Sites.at(xy).with_block(levels.of, further), self._stations_at(xy)
        elsewhere, own = np.flatnonzero(station < 0), np.flatnonzero(station >= 0)
        if not len(own):
            return self.predict(sites, drift, progress=progress)
        there, share = replace(sites, labels={STATION: station}, measured=True), len(own) / len(xy)
        parts = [
            self.predict(there[own], drift[own], progress=stage(progress, 0, share)),
            self.predict(sites[elsewhere], drift[elsewhere], progress=stage(progress, share, 1)),
        ]
        return joined_predictions(parts, [own, elsewhere])

    def gaps(self, progress: Progress = None) -> tuple[Prediction, list[Message]]:
        """For each input row, with NaN in those that have a value."""
        rows, blank = self.rows, ~np.isfinite(self.rows.values)
        own = np.flatnonzero(blank & np.isfinite(rows.xy.sum(axis=1) + rows.levels.middles))
        made = self.at(rows.xy[own], rows.levels[own], rows.covariates[own], progress)
        others = np.setdiff1d(np.arange(len(blank)), own)
        nothing = np.full(len(others), np.nan)
        empty = Prediction(nothing, nothing, self.transform, given=(nothing, nothing))
        found = joined_predictions([made, empty], [own, others])
        left = rows.ids[blank & np.isnan(found.pred)].tolist()
        filled = Message(
            "Rows without a value that were filled: {count}.", count=blank.sum() - len(left)
        )
        unfilled = Caution(
            "Rows without a value that could not be filled: {count} (features {ids}). They have no "
            "location, no depth or time, or no value in a covariate.",
            count=len(left),
            ids=first_few(left),
        )
        beyond = beyond_notes(rows.levels[own], rows.sampled)
        return found, [filled] * bool(len(own)) + [unfilled] * bool(left) + beyond

    def _stations_at(self, xy: np.ndarray) -> np.ndarray:
        samples, tolerance = self.samples, same_place(self.samples)
        following = np.searchsorted(samples.sorted_x, xy[:, 0] - tolerance)
        near = samples.sorted_x.take(following, mode="clip") <= xy[:, 0] + tolerance
        near &= np.isfinite(xy[:, 1])
        found = np.full(len(xy), len(samples))
        found[near] = samples.tree.query(xy[near], distance_upper_bound=tolerance)[1]
        return np.r_[samples.labels[STATION], -1][found]

    @property
    def _search_note(self) -> Message:
        if not self.search.by_tiles:
            return self.search.describe()
        return Message(
            "Each prediction uses a thousand samples or two: those of the nearest places, at the "
            "nearest depths or times and at a few farther ones."
        )
