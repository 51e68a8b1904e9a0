"""A model joined to its samples, ready to predict anywhere."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Callable

import numpy as np

from ..checks import check_option
from ..geometry.grid import Grid, cell_points
from ..linalg.ordering import compact_order
from ..messages import Message, PepitaError, warn
from ..model.model import Model
from ..model.random_function import RandomFunction
from ..progress import Progress, stage
from ..samples.bands import Bands
from ..samples.locations import Locations
from ..samples.lots import lowest
from ..samples.other_variables import Secondary, as_list, without_places_of
from ..samples.preparation import require_variance
from ..samples.samples import Samples
from ..samples.transformed import anchored, errors_on
from ..simulation.realisations import in_every_band
from ..transforms.back_transform import BackTransform
from .blocks import enough_points
from .by_band import band_by_band
from .censoring import with_equivalents
from .conditioning import conditional_realisations, total_keeping_shift
from .distributions import Distributions
from .ensemble import Ensemble
from .gridded import TILE, GridCells, GridCovariates, TileLoop, WindowPrediction, whole_windows
from .joining import joined_model, model_notes, with_raised_nuggets
from .kriger import MEASUREMENT, SUPPORTS
from .plausibility import PlausibilityCheck
from .prediction import Prediction, stacked_bands
from .problem import KnownMean, Problem
from .solvers.search import Search
from .solvers.system import Solution, joined
from .supports import has_parts, krige_locations, krige_mean
from .targets import point_locations
from .thick_layers import LayerParts

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# At most this many cells are tried to choose the points of a block. Fewer could miss the cells that
# need most points, and more would slow the start of a map.
_TRIAL_BLOCKS = 24
# So many samples are left out to find the realisations' shift. More would slow their start.
_SAMPLES_FOR_SHIFT = 500


class Predictor:
    """A model joined to its samples: solved once, to predict and to simulate anywhere.

    It can be pickled, and no result depends on how the targets are grouped.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples` or `prepare_rates`.
    model : Model
        It also gives the trend, the transform and the bounds.
    search : Search, optional
        The neighbourhood. By default all samples count, through tiles if they are many.
    mean : float or sequence of float, optional
        For simple kriging: the known mean, or the known trend's coefficients, on the scale of the
        transform.
    secondary : Samples or sequence of Samples, optional
        Other variables, for cokriging with a model from `fit_coregionalisation`.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import Model, Predictor, Structure, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> model = Model(0.01, [Structure("spherical", 1, 80)])
    >>> Predictor(samples, model).predict([[50, 50], [60, 50]]).pred.shape
    (2,)
    """

    def __init__(
        self,
        samples: Samples,
        model: Model | RandomFunction,
        search: Search | None = None,
        *,
        mean: KnownMean = None,
        secondary: Secondary = None,
        progress: Progress = None,
    ) -> None:
        self._known_mean = mean
        self._requested_search = search or Search()
        self._join(samples, model, as_list(secondary), progress)

    def _join(
        self,
        samples: Samples,
        model: Model | RandomFunction,
        others: Sequence[Samples],
        progress: Progress,
        tiles_from: Problem | None = None,
    ) -> None:
        """Sets all that depends on the model."""
        self._matched_model: Model | None = None
        if isinstance(model, RandomFunction):
            function = model
        else:
            mean = self._known_mean
            self._matched_model, samples, others = joined_model(model, samples, others, mean)
            function = RandomFunction.of(self._matched_model)
        self.transform = anchored(samples, function.transform)
        self.back = BackTransform(self.transform, *function.bounds)
        self._of_probability = samples.is_indicator and self.transform.is_identity
        self.function = replace(function, transform=self.transform)
        self._solve_for(samples, others, progress, tiles_from)
        if self._matched_model is not None:
            self.notes += tuple(model_notes(self._matched_model, samples))

    def _solve_for(
        self,
        samples: Samples,
        others: Sequence[Samples],
        progress: Progress,
        tiles_from: Problem | None = None,
    ) -> None:
        """Sets all that depends on which samples are used. The model and the scale stay."""
        require_variance(samples)
        samples = with_equivalents(
            samples, self.function, self._known_mean, others, stage(progress, 0, 0)
        )
        problem = Problem(samples, self.function, self._requested_search, self._known_mean, others)
        if tiles_from is not None:
            problem.take_tiles_of(tiles_from)
        self._problem = problem
        self.ensemble = Ensemble(problem, self.function, progress)
        self._distributions = Distributions(self.back, problem.level, self._of_probability)
        self.samples = samples
        self.others = others
        self.search = problem.search
        self.function = self.ensemble.function
        self.notes: tuple[Message, ...] = (
            *self.function.notes,
            *problem.notes,
            *self.ensemble.notes,
        )

    @property
    def distributions(self) -> Distributions:
        """What reads the ensemble's solutions as distributions of the data."""
        return self._distributions

    @property
    def secondary(self) -> Samples | None:
        """The first of the other variables in cokriging, or None."""
        return self.others[0] if self.others else None

    @property
    def model(self) -> Model:
        """The model as it is used: in the samples' unit, with any nugget that had to be raised."""
        if self._matched_model is None:
            raise AttributeError("this predictor was made from covariances, and has no model")
        model = self._matched_model if self.others else self._matched_model.primary()
        return with_raised_nuggets(model, self.function)

    def describe_search(self) -> Message:
        """Which samples a prediction uses, and how near that is to using them all."""
        if self.search.radius is not None:
            return self.search.describe(self.samples.frame.unit)
        return self.ensemble.krigers[0].solver.describe()

    def on(self, rows: np.ndarray, progress: Progress = None) -> Predictor:
        """A predictor with the same model and scale, from only some of the samples.

        In cokriging, the other variables are dropped too at the places of the dropped samples.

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
        dropped = np.delete(np.arange(len(self.samples)), rows)
        kept_others = [without_places_of(self.samples, dropped, other) for other in self.others]
        # If any variable is left with fewer than two samples, the primary one is kriged alone.
        if not all(len(variable) > 1 for variable in kept_others):
            kept_others = []
        predictor = copy.copy(self)
        predictor._solve_for(self.samples.take(rows), kept_others, progress)
        return predictor

    def alone(self, progress: Progress = None) -> Predictor:
        """A predictor with the same model and scale, without the other variables."""
        predictor = copy.copy(self)
        predictor._solve_for(self.samples, others=(), progress=progress)
        return predictor

    def with_model(self, model: Model) -> Predictor:
        """A predictor with the same samples, search and known mean, and another model."""
        others = self.others if model.secondary else None
        search = self._requested_search
        return Predictor(self.samples, model, search, mean=self._known_mean, secondary=others)

    def with_refitted(self, model: Model) -> Predictor:
        """A predictor with this one's samples and tiles, for a new fit of the same model."""
        predictor = copy.copy(self)
        predictor._join(self.samples, model, self.others, progress=None, tiles_from=self._problem)
        return predictor

    def known_mean(self, xy: np.ndarray, covariates: np.ndarray) -> np.ndarray:
        """Simple kriging's known mean at places in the plane, on the scale of the transform."""
        return self.known_mean_at(Locations(xy, covariates))

    def known_mean_at(self, locations: Locations) -> np.ndarray:
        """Simple kriging's known mean at any locations, on the scale of the transform."""
        constant = np.full(len(locations), self._problem.level + self.transform.offset)
        drift = self.samples.domain.drift(locations)
        return constant + self._problem.known_trend(locations.xy, drift)

    def predict(
        self,
        xy: ArrayLike,
        covariates: ArrayLike | None = None,
        *,
        support: str = "point",
        offsets: np.ndarray | None = None,
        variance: bool = True,
        depth: object = None,
        time: object = None,
        progress: Progress = None,
    ) -> Prediction:
        """Predicts at places. One with a NaN coordinate or covariate, or on a barrier, gets NaN.

        Parameters
        ----------
        xy : array_like
            (m, 2) places in the samples' CRS, or in their frame, as `samples.xy` is. The two differ
            only for longitude and latitude, and are told apart by where they fall.
        covariates : array_like, optional
            A row for each place, or for blocks (m, p, c): a row for each of their points.
        support : {"point", "signal", "block"}
            As in `krige`.
        offsets : array_like, optional
            For blocks, from each centre to the p points of its cell, in the frame: (p, 2), or
            (m, p, 2) where cells differ.
        variance : bool
            False may skip the variances, for speed.
        depth : optional
            As in `krige`.
        time : optional
            As in `krige`.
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
        >>> prediction = Predictor(samples, model).predict(samples.xy[:3])
        >>> np.allclose(prediction.pred, samples.values[:3])
        True
        """
        block_offsets = offsets if support == "block" else None
        places = point_locations(self.samples, xy, covariates, block_offsets)
        bands = self.samples.bands(depth, time)
        return self.predict_bands(places, bands, support, variance, progress)

    def predict_bands(
        self,
        places: Locations,
        bands: Bands,
        support: str = "point",
        variance: bool = True,
        progress: Progress = None,
    ) -> Prediction:
        """Predicts at each of these places, in each band."""

        def predict_band(locations: Locations, band_progress: Progress) -> Prediction:
            return self.predict_at(locations, support, variance, band_progress)

        pieces = self._problem.pieces(places.xy)
        return _stacked_by_band(predict_band, places, bands, progress, pieces)

    def predict_at(
        self,
        locations: Locations,
        support: str = "point",
        variance: bool = True,
        progress: Progress = None,
    ) -> Prediction:
        """Predicts at locations that each have their own level."""
        check_option(support, [*SUPPORTS, MEASUREMENT])
        if support == "block" and locations.offsets is None:
            raise PepitaError("Block support needs a grid or polygons: a point has no area.")
        return krige_locations(
            self.ensemble, self._distributions, locations, support, variance, progress
        )

    def predict_mean(
        self,
        xy: ArrayLike,
        shares: np.ndarray,
        covariates: ArrayLike | None = None,
        progress: Progress = None,
        support: str = "block",
        *,
        depth: object = None,
        time: object = None,
    ) -> Prediction:
        """Block kriging of the mean over an area. It agrees with the map however large that is.

        Among barriers, it is the mean over the area's open part.

        Parameters
        ----------
        xy : array_like
            (m, 2) points that fill the area, as in `predict`.
        shares : numpy.ndarray
            The share of the area that each stands for. They add up to 1.
        covariates : array_like, optional
            A row for each place, if the samples have covariates.
        progress : callable, optional
            Called with the fraction done. If it returns False, `Cancelled` is raised.
        support : {"block", "point"}
            With "point" it is the mean of just those points, whose nuggets do not average out.
        depth : optional
            As in `krige`.
        time : optional
            As in `krige`.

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
        points = point_locations(self.samples, xy, covariates)
        bands = self.samples.bands(depth, time)
        return self.predict_mean_at(points, shares, bands, support, progress)

    def predict_mean_at(
        self,
        points: Locations,
        shares: np.ndarray,
        bands: Bands,
        support: str = "block",
        progress: Progress = None,
    ) -> Prediction:
        """Predicts the weighted mean of these points, in each band."""

        def predict_band(locations: Locations, band_progress: Progress) -> Prediction:
            return krige_mean(
                self.ensemble, self._distributions, locations, shares, support, band_progress
            )

        return _stacked_by_band(predict_band, points, bands, progress)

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
        if rows is None:
            rows = np.arange(len(self.samples))
        # The samples are solved with neighbours next to each other, and then put back in order.
        order = compact_order(self.samples.xy[rows])
        solution = joined([self.ensemble.leave_out(rows[order], progress)], order)
        # It is a censored result that is predicted, and not its equivalent.
        variance = solution.variance - self.samples.equivalent_errors[rows]
        solution = solution._replace(variance=variance)
        return self._distributions.prediction(
            solution, scales=self._left_out_scales(rows, solution)
        )

    def _left_out_scales(self, rows: np.ndarray, solution: Solution) -> np.ndarray | None:
        """The local scales on these samples' errors. Any known error is not scaled."""
        if self.ensemble.local_scale is None:
            return None
        scales = self.ensemble.local_scale.left_out(rows)
        known_errors = errors_on(self.samples, self.transform)
        if known_errors is None:
            return scales
        known_share = np.minimum(known_errors[rows] / np.maximum(solution.variance, 1e-300), 1)
        return np.sqrt(known_share + (1 - known_share) * scales**2)

    def block_points(self, grid: Grid) -> int:
        """How many points along a side the grid's cells need, judged on cells beside samples."""
        samples = self.samples
        middle = samples.frame.restore(samples.xy.mean(axis=0)[None], grid.crs)
        # The two sides of a cell there, as the rows of a matrix, in the samples' frame.
        cell_sides = grid.cell_sides(middle, samples.frame).reshape(2, 2)

        # Each trial cell lies up to one cell from a sample, in a seeded direction.
        rows = slice(None, None, len(samples) // _TRIAL_BLOCKS + 1)
        sample_xy = samples.xy[rows]
        shifts = np.random.default_rng(0).uniform(-1, 1, sample_xy.shape) @ cell_sides
        centres = Locations(sample_xy + shifts, samples.covariates[rows], samples.levels[rows])
        sites = samples.domain.sites(centres)

        def variances_with(points_per_side: int) -> np.ndarray:
            blocks = replace(centres, offsets=cell_points(points_per_side) @ cell_sides)
            drift = samples.domain.drift(blocks)
            return self.ensemble.solve(sites, drift, "block", blocks.offsets).variance

        return enough_points(variances_with)

    def points_in_cells(self, grid: Grid, support: str, asked: int | None) -> int:
        """The points along a block's side, as `asked` or else as needed; 0 on other supports."""
        if support != "block":
            return 0
        return self.block_points(grid) if asked is None else asked

    def tiles(
        self,
        grid: Grid,
        covariates: GridCovariates | None = None,
        *,
        support: str = "point",
        block_points: int | None = None,
        executor: Executor | None = None,
        depth: object = None,
        time: object = None,
        progress: Progress = None,
    ) -> Iterator[WindowPrediction]:
        """Kriges a grid of any size, and hands over each tile as soon as it is done.

        Parameters
        ----------
        grid : Grid
            The cells.
        covariates : array_like, optional
            The grid's shape, and then a column for each covariate. It is read a tile at a time, so
            it may lie on disk.
        support : {"point", "signal", "block"}
            As in `krige`.
        block_points : int, optional
            As in `krige`.
        executor : concurrent.futures.Executor, optional
            Kriges the tiles, which then come in any order. A tile that fails raises its error here.
        depth : optional
            As in `krige`.
        time : optional
            As in `krige`.
        progress : callable, optional
            Called with the fraction done. If it returns False, `Cancelled` is raised.

        Yields
        ------
        tuple
            The tile's rows and columns, as slices, and its prediction. Any warnings about the map
            come after the last.

        Examples
        --------
        >>> import numpy as np
        >>> from pepita.core import Grid, Model, Predictor, Structure, prepare_samples
        >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
        >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
        >>> predictor = Predictor(samples, Model(0.01, [Structure("spherical", 1, 80)]))
        >>> [tile.pred.shape for _, _, tile in predictor.tiles(Grid.covering((0, 0, 75, 5), 0.25))]
        [(20, 256), (20, 44)]
        """
        bands = self.samples.bands(depth, time)
        points_per_side = self.points_in_cells(grid, support, block_points)
        read = GridCells.reader(grid, self.samples, covariates, points_per_side)
        plausibility = PlausibilityCheck(self.samples, self.model)
        loop = TileLoop([self], bands, plausibility, support)
        tiles = loop.over(grid.tiles(TILE), read, progress, executor)
        yield from whole_windows(tiles, bands)
        warn(*loop.notes)

    def simulate(
        self,
        xy: ArrayLike,
        covariates: ArrayLike | None = None,
        realisations: int = 1,
        seed: int = 0,
        progress: Progress = None,
        *,
        depth: object = None,
        time: object = None,
    ) -> Iterator[np.ndarray]:
        """Conditional simulation, which passes through the samples.

        Parameters
        ----------
        xy : array_like
            (m, 2) places, as in `predict`.
        covariates : array_like, optional
            A row for each place, if the samples have covariates.
        realisations : int
            How many.
        seed : int
            The same seed gives the same result.
        progress : callable, optional
            Called with the fraction done. If it returns False, `Cancelled` is raised.
        depth : optional
            As in `krige`.
        time : optional
            As in `krige`.

        Yields
        ------
        numpy.ndarray
            One realisation at a time, with a value for each place.

        Examples
        --------
        >>> import numpy as np
        >>> from pepita.core import Model, Predictor, Structure, prepare_samples
        >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
        >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
        >>> model = Model(0.01, [Structure("spherical", 1, 80)])
        >>> len(list(Predictor(samples, model).simulate(np.array([[50.0, 50]]), realisations=3)))
        3
        """
        places = point_locations(self.samples, xy, covariates)
        bands = self.samples.bands(depth, time)
        fields = self.simulate_at(in_every_band(places, bands), realisations, seed, progress)
        return (field.reshape(*bands.shape, len(places)) for field in fields)

    def simulate_at(
        self, locations: Locations, realisations: int, seed: int, progress: Progress = None
    ) -> Iterator[np.ndarray]:
        """Yields realisations at locations that each have their own level."""
        parts = None
        if has_parts(self._distributions, locations):
            parts = LayerParts.of(self.samples, locations)
            locations = parts.locations
        shift = 0.0
        if self.function.local_variance and not self.transform.is_identity:
            rows = lowest(self.samples.lots, _SAMPLES_FOR_SHIFT)
            shift = total_keeping_shift(self.leave_one_out(rows))
        fields = conditional_realisations(
            self.ensemble, self._distributions, locations, realisations, seed, progress, shift
        )
        return fields if parts is None else map(parts.average, fields)


Kriging = Predictor
"""The name of `Predictor` in the manual of release 0.3.0."""


def _stacked_by_band(
    predict: Callable[[Locations, Progress], Prediction],
    places: Locations,
    bands: Bands,
    progress: Progress,
    pieces: Sequence[np.ndarray] = (),
) -> Prediction:
    """Calls `predict` with the places at the level of each band, and stacks the results."""

    def as_list_of_one(locations: Locations, band_progress: Progress) -> list[Prediction]:
        return [predict(locations, band_progress)]

    by_band = [only for [only] in band_by_band(as_list_of_one, places, bands, progress, pieces)]
    return stacked_bands(by_band, bands, shape=by_band[0].centre.shape)
