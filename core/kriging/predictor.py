"""A model joined to its samples, ready to predict anywhere."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..checks import check_option
from ..geometry.grid import Grid, cell_points
from ..geometry.layout import COVARIATES
from ..geometry.sites import Sites
from ..linalg.arrays import keep_freed_memory
from ..linalg.ordering import compact_order
from ..messages import Message, PepitaError
from ..model.matching import as_modelled, matched, matched_variables, stand_in_notes
from ..model.model import Member, Model
from ..model.random_function import RandomFunction, covariance_of
from ..model.variable_bounds import bound_notes
from ..progress import Progress, in_order
from ..samples.collocation import collocated
from ..samples.covariates import coordinates_of
from ..samples.other_variables import Secondary, as_list
from ..samples.preparation import require_variance
from ..samples.samples import Samples
from ..samples.transformed import anchored
from ..samples.trend import Trend
from ..transforms.back_transform import BackTransform, Moments
from .blocks import enough_points, even_shares
from .ensemble import Ensemble
from .kriger import MEASUREMENT, SUPPORTS
from .prediction import Prediction
from .problem import KnownMean, Problem, checked_covariates
from .solvers.search import Search
from .solvers.system import Solution, joined

Own = TypeVar("Own", bound="Kriging")


class Kriging:
    """Of any kind. It can be pickled, and no result depends on how targets are grouped.

    Coordinates are those of the samples' frame: see `samples.frame.project`.
    """

    def __init__(
        self,
        samples: Samples,
        function: RandomFunction,
        search: Search | None = None,
        *,
        mean: KnownMean = None,
        secondary: Secondary = None,
        progress: Progress = None,
    ) -> None:
        self._mean, self._asked = mean, search or Search()
        self.transform = anchored(samples, function.transform)
        self.back = BackTransform(self.transform, *function.bounds)
        self._of_probability = samples.is_indicator and self.transform.is_identity
        self.function = replace(function, transform=self.transform)
        self._set_up(samples, as_list(secondary), progress)

    def on(self: Own, rows: np.ndarray, progress: Progress = None) -> Own:
        """The same kriging, on the same scale, from only some of the samples.

        In cokriging, the other variables go from the other samples' places too.

        Parameters
        ----------
        rows : numpy.ndarray
            The rows of `samples` to keep.
        progress : callable, optional
            Called with the fraction done. If it returns False, `Cancelled` is raised.

        Returns
        -------
        Predictor
            A new one.

        Examples
        --------
        >>> import numpy as np
        >>> from pepita.core import Model, Predictor, Structure, prepare_samples
        >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
        >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
        >>> model = Model(0.01, [Structure("spherical", 1, 80)])
        >>> len(Predictor(samples, model).on(np.arange(30)).samples)
        30
        """
        other, kept = copy.copy(self), []
        for variable in self.others:
            own, partners = collocated(self.samples, variable)
            kept += [
                variable.take(np.delete(np.arange(len(variable)), partners[~np.isin(own, rows)]))
            ]
        other._set_up(self.samples.take(rows), kept * all(len(own) > 1 for own in kept), progress)
        return other

    def alone(self: Own, progress: Progress = None) -> Own:
        """The same kriging without the other variables."""
        other = copy.copy(self)
        other._set_up(self.samples, (), progress)
        return other

    def known_mean(self, xy: np.ndarray, covariates: np.ndarray) -> np.ndarray:
        """Of simple kriging, at these places, on the scale of the transform."""
        level = self._problem.level + self.transform.offset
        return np.full(len(xy), level) + self._problem.known_trend(xy, covariates)

    def _set_up(self, samples: Samples, others: Sequence[Samples], progress: Progress) -> None:
        require_variance(samples)
        self._problem = problem = Problem(samples, self.function, self._asked, self._mean, others)
        self.ensemble = Ensemble(problem, self.function, progress)
        self.samples, self.others, self.search = samples, others, problem.search
        self.function = function = self.ensemble.function
        self.notes: tuple[Message, ...] = (*function.notes, *problem.notes, *self.ensemble.notes)

    def sites_at(self, xy: Any) -> Sites:
        """From rows with as many coordinates as the samples' places have."""
        size = len(self.samples.places)
        return xy if isinstance(xy, Sites) else Sites.at(np.asarray(xy, float).reshape(-1, size))

    def placed(self, sites: Sites, covariates: np.ndarray) -> Sites:
        """With the coordinates that the covariance gives to paths and to these covariates."""
        samples, sites = self.samples, sites.along(self.samples.frame.paths)
        if not samples.scales:
            return sites
        own = coordinates_of(samples.scales, covariates)
        return sites.without(COVARIATES).with_block(COVARIATES, own)

    def _placed_blocks(
        self, sites: Sites, covariates: np.ndarray, offsets: np.ndarray
    ) -> tuple[Sites, np.ndarray]:
        """The same for blocks, whose points each have covariates of their own."""
        sites = self.placed(sites, covariates[:, 0])
        if not (own := coordinates_of(self.samples.scales, covariates)):
            return sites, offsets
        further = np.stack(own, axis=-1)
        offsets = np.broadcast_to(offsets, (*further.shape[:2], offsets.shape[-1]))
        return sites, np.concatenate([offsets, further - further[:, :1]], axis=-1)

    def predict(
        self,
        xy: np.ndarray | Sites,
        covariates: np.ndarray | None = None,
        *,
        support: str = "point",
        offsets: np.ndarray | None = None,
        variance: bool = True,
        progress: Progress = None,
    ) -> Prediction:
        """Predicts at places. One with a NaN coordinate or covariate, or on a barrier, gets NaN.

        Parameters
        ----------
        xy : array_like
            (m, 2) places in the samples' frame: see `samples.frame.project`.
        covariates : array_like, optional
            A row for each place, or for blocks (m, p, c): a row for each of their points.
        support : {"point", "signal", "block"}
            As in `krige`.
        offsets : array_like, optional
            For blocks, from each centre to the p points of its cell: (p, 2), or (m, p, 2) where
            cells differ.
        variance : bool
            False may skip the variances, for speed.
        progress : callable, optional
            Called with the fraction done. If it returns False, `Cancelled` is raised.

        Returns
        -------
        Prediction
            As from `krige`, with one element for each place.

        Examples
        --------
        >>> import numpy as np
        >>> from pepita.core import Model, Predictor, Structure, prepare_samples
        >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
        >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
        >>> model = Model(0.01, [Structure("spherical", 1, 80)])
        >>> made = Predictor(samples, model).predict(samples.xy[:3])
        >>> np.allclose(made.pred, samples.values[:3])
        True
        """
        check_option(support, [*SUPPORTS, MEASUREMENT])
        if support == "block" and offsets is None:
            raise PepitaError("Block support needs a grid or polygons: a point has no area.")
        sites = self.sites_at(xy)
        xy = sites.xy
        offsets, ensemble = offsets if support == "block" else None, self.ensemble
        count = 1 if offsets is None else offsets.shape[-2]
        covariates = self._by_point(covariates, len(xy), count)
        by_points = offsets is not None and self._curved
        usable = np.flatnonzero(np.isfinite(sum(sites.coordinates) + covariates.sum(axis=(1, 2))))
        if (barriers := self.samples.frame.barriers) is not None:
            usable = usable[barriers.is_open(xy[usable])]
        covariates = covariates[:, 0] if offsets is None else covariates
        order = usable[compact_order(xy[usable])]
        whole, moments = Solution.blank(len(xy)), np.full((2, len(xy) * by_points), np.nan)

        def solve(part: slice) -> None:
            rows = order[part]
            own = offsets[rows] if offsets is not None and offsets.ndim == 3 else offsets
            known = covariates[rows]
            if own is None:
                at = self.placed(sites[rows], known)
            else:
                at, own = self._placed_blocks(sites[rows], known, own)
            if own is not None and by_points:
                points, errors = ensemble.cell_points(at, known, own)
                made, moments[:, rows] = self._over_points(points, errors, even_shares(own))
            else:
                wanted = variance or self._curved
                made = ensemble.solve(at, known, support, own, wanted)
            whole.fill(rows, made)

        keep_freed_memory()
        # A block costs as much as its points, or as their pairs, and Cancel waits for a batch.
        size = ensemble.batch_size // (
            max(count, count**2 // 32) if by_points else max(count // 4, 1)
        )
        list(in_order(solve, self._problem.batches(xy[order], size), progress, ensemble.threaded))
        result = self._distribution(whole, len(xy) - len(usable))
        if support == "signal" and self.function.unbiased_errors:
            noise = sum(weight * own.noise for weight, own in self.function.members)
            return result.with_mean(replace(result, spread=result.spread + noise).pred)
        return result.with_mean(*moments) if by_points else result

    def block_points(self, grid: Grid) -> int:
        """How many points along a side the grid's cells need, judged on cells beside samples."""
        samples, rows = self.samples, slice(None, None, len(self.samples) // 24 + 1)
        middle = samples.frame.restore(samples.xy.mean(axis=0)[None], grid.crs)
        sides = grid.cell_sides(middle, samples.frame).reshape(2, 2)
        xy, known = samples.xy[rows], samples.covariates[rows]
        xy = xy + np.random.default_rng(0).uniform(-1, 1, xy.shape) @ sides
        sites = samples.sites[rows].beside(xy)

        def variances(side: int) -> np.ndarray:
            covariates = self._by_point(known, len(xy), side**2)
            return self.ensemble.solve(
                sites, covariates, "block", cell_points(side) @ sides
            ).variance

        return enough_points(variances)

    def leave_one_out(
        self, rows: np.ndarray | None = None, progress: Progress = None
    ) -> Prediction:
        """Predicts each sample from all the others.

        Parameters
        ----------
        rows : numpy.ndarray, optional
            Only these samples. By default all.
        progress : callable, optional
            Called with the fraction done. If it returns False, `Cancelled` is raised.

        Returns
        -------
        Prediction
            With one element for each row.

        Examples
        --------
        >>> import numpy as np
        >>> from pepita.core import Model, Predictor, Structure, prepare_samples
        >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
        >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
        >>> model = Model(0.01, [Structure("spherical", 1, 80)])
        >>> Predictor(samples, model).leave_one_out().pred.shape
        (80,)
        """
        rows = np.arange(len(self.samples)) if rows is None else rows
        order = compact_order(self.samples.xy[rows])
        return self._distribution(joined([self.ensemble.leave_out(rows[order], progress)], order))

    def predict_mean(
        self,
        xy: np.ndarray | Sites,
        shares: np.ndarray,
        covariates: np.ndarray | None = None,
        progress: Progress = None,
        support: str = "block",
    ) -> Prediction:
        """Block kriging of the mean over an area. It agrees with the map however large that is.

        Among barriers, it is the mean over the area's open part.

        Parameters
        ----------
        xy : array_like
            (m, 2) points that fill the area, in the samples' frame.
        shares : numpy.ndarray
            The share of the area that each stands for. They add up to 1.
        covariates : array_like, optional
            A row for each place, if the samples have covariates.
        progress : callable, optional
            Called with the fraction done. If it returns False, `Cancelled` is raised.
        support : {"block", "point"}
            With "point" it is the mean of just those points, whose nuggets do not average out.

        Returns
        -------
        Prediction
            With one element.

        Examples
        --------
        >>> import numpy as np
        >>> from pepita.core import Grid, Model, Predictor, Structure, prepare_samples
        >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
        >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
        >>> model = Model(0.01, [Structure("spherical", 1, 80)])
        >>> xy = Grid.covering((0, 0, 40, 40), 4).centres()
        >>> Predictor(samples, model).predict_mean(xy, np.full(100, 0.01)).pred.shape
        (1,)
        """
        sites, whole = self.sites_at(xy), Solution.blank(1)
        covariates = checked_covariates(self.samples, covariates, len(sites))
        if not (np.isfinite(sites.coordinates).all() and np.isfinite(covariates).all()):
            return self._distribution(whole, 1)
        if not (reached := self.samples.frame.is_open(sites.xy)).all():
            if not reached.any():
                return self._distribution(whole, 1)
            sites, covariates, shares = sites[reached], covariates[reached], shares[reached]
            shares = shares / shares.sum()
        sites = self.placed(sites, covariates)
        if not self._curved:
            estimate, errors = self.ensemble.mean_errors(
                sites, shares[None], covariates, support, progress
            )
            return self._distribution(whole._replace(estimate=estimate, variance=errors[0]))
        errors = self.ensemble.mean_errors(
            sites, np.eye(len(sites)), covariates, support, progress
        )[1]
        points = self.ensemble.solve(
            sites, covariates, "point" if support == "point" else MEASUREMENT
        )
        whole, moments = self._over_points(points, errors[None], shares)
        return self._distribution(whole).with_mean(*moments)

    def _by_point(self, covariates: np.ndarray | None, targets: int, points: int) -> np.ndarray:
        """(targets, points, covariates), from one row for each target or for each of its points."""
        width = len(self.samples.covariate_names)
        if (
            points > 1
            and covariates is not None
            and np.shape(covariates) == (targets, points, width)
        ):
            return np.asarray(covariates, float)
        rows = checked_covariates(self.samples, covariates, targets)
        return np.broadcast_to(rows[:, None], (targets, points, width))

    @property
    def _curved(self) -> bool:
        """Whether a mean in the data's units is more than the kriged value."""
        return not (self.back.linear or self._of_probability)

    def _over_points(
        self, points: Solution, errors: np.ndarray, shares: np.ndarray
    ) -> tuple[Solution, Moments]:
        """Blocks on the kriging scale, and in the data's units, from their points."""
        estimate, kriging_variance, simplified, lagrange = (
            a.reshape(len(errors), -1) for a in points
        )
        kriging_variance = np.maximum(kriging_variance, 0)
        centre = self.back.unbiased(estimate + self._problem.level, kriging_variance, lagrange)
        mean = self.back.moments(centre, kriging_variance)[0] @ shares
        variance = self.back.variance_of_mean(centre, kriging_variance, errors, shares)
        blocks = estimate @ shares, errors @ shares @ shares, simplified.any(axis=1)
        return Solution(*blocks, lagrange @ shares), (mean, variance)

    def _distribution(self, solution: Solution, unusable: int = 0) -> Prediction:
        centre, back = solution.estimate + self._problem.level, self.back
        kriging_variance = np.where(np.isnan(centre), np.nan, np.maximum(solution.variance, 0))
        return Prediction(
            centre,
            kriging_variance,
            self.transform,
            back.ceiling,
            int(np.isnan(centre).sum()) - unusable,
            int(solution.simplified.sum()),
            back.floor,
            solution.lagrange,
            # Kriged zeros and ones are a probability already, and not the centre of a normal.
            (back(centre), kriging_variance) if self._of_probability else None,
        )


class Predictor(Kriging):
    """With a model as users have it."""

    def __init__(
        self,
        samples: Samples,
        model: Model,
        search: Search | None = None,
        *,
        mean: KnownMean = None,
        secondary: Secondary = None,
        progress: Progress = None,
    ) -> None:
        model, secondary = matched_variables(model, as_list(secondary))
        self._given = matched(model, samples)
        if model.scales and np.asarray(mean).size > len(
            Trend(samples.with_scales(self._given.scales), model.trend).terms
        ):
            # A known trend with a coefficient for each covariate says what they do.
            self._given = self._given.with_linear_drift()
        samples = as_modelled(samples, self._given)
        function = RandomFunction.of(self._given)
        super().__init__(
            samples, function, search, mean=mean, secondary=secondary, progress=progress
        )
        lines = Message(
            "The readings of a line share errors, so the map weighs {count} of them as one. That "
            "smooths out stripes.",
            count=model.line_factor,
        )
        self.notes += (*bound_notes(samples, model), *[lines] * (model.line_factor > 1))
        self.notes += (*stand_in_notes(model, samples),)

    @property
    def secondary(self) -> Samples | None:
        return next(iter(self.others), None)

    @property
    def model(self) -> Model:
        """In the samples' unit, and with any nugget that had to be raised."""
        model = self._given if self.others else self._given.primary()
        pairs = [(w, m, own) for (w, m), (_, own) in zip(model.averaged(), self.function.members)]
        raised = [
            own.sills(nugget=True) - covariance_of(m).sills(nugget=True) for _, m, own in pairs
        ]
        if not np.any(raised):
            return model
        if model.members:
            members = (
                Member(w, m.nugget + more.item(), m.structures, m.effect)
                for (w, m, _), more in zip(pairs, raised)
            )
            return replace(model, members=tuple(members))
        return model.with_sills(
            np.array([model.sill_matrices()[0] + raised[0], *model.sill_matrices()[1:]])
        )
