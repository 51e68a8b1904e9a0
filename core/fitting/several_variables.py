"""Fits a linear model of coregionalisation, as terms whose sills are matrices.

The priors' medians have the variables uncorrelated, and `any_terms.py` finds the posterior mode.

Even small cross sills that come by chance make a map worse. So the prior also lets each pair of
variables have no link at all, and a variable is used only if probable links join it to the first.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Callable, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..geometry.stations import compact_groups
from ..kriging.variables import observations_of
from ..model.covariance import Covariance
from ..model.model import Model
from ..model.random_function import covariance_of, with_fitted
from ..model.sills import cross_pairs
from ..model.strata import level_sills
from ..progress import Progress
from ..samples.samples import Samples
from ..samples.transformed import anchored
from .any_terms import Posterior
from .station_blocks import likelihood_blocks, station_weight

# The most rows in a block, of all the variables together. Larger blocks see longer distances, and
# cost their cube.
_BLOCK_SIZE = 1000
# A sill is searched as a factor on its start, so none may start from zero. A higher least share
# would pull the start farther from the primary variable's model.
_LEAST_SHARE = 0.1
# Among many terms that least share shrinks, so that all of them together come to no more than this.
_LEAST_SHARES_IN_ALL = 0.5
# An added structure's range, as a share of the first one's. Much nearer 1 the two could not be
# told apart, and much nearer 0 it would be a nugget.
_SHORTER_RANGE_SHARE = 0.3


class JointFit(NamedTuple):
    """A model of several variables, and which of them the samples link to the first."""

    model: Model
    linked: list[int]
    """Their positions among the secondary variables."""


def fit_jointly(
    primary: Samples,
    secondaries: Sequence[Samples],
    model: Model,
    hold_primary: bool,
    progress: Progress,
) -> JointFit:
    """Fits all the variables, from the primary variable's `model`.

    With `hold_primary`, the primary variable keeps its sills and ranges.
    """
    # A pair is as accurate without a further structure, and keeps those that its user chose.
    if not hold_primary and len(secondaries) > 1:
        model = _with_a_shorter_structure(model, primary)
    start = _uncorrelated(model, primary, secondaries, hold_primary)
    start_covariance = covariance_of(start)
    is_held = _belongs_to_primary if hold_primary else None
    posterior = _posterior([primary, *secondaries], model, start_covariance, is_held)
    terms = posterior.find_mode(progress).covariance.terms
    if hold_primary:
        for fitted_term, start_term in zip(terms, start_covariance.terms):
            # Restores the last digit, which the root and the square have changed.
            fitted_term.sill[0, 0] = start_term.psill
    return JointFit(with_fitted(start, terms), _linked(posterior, len(secondaries)))


def fit_alone(primary: Samples, model: Model, progress: Progress) -> Model:
    """The primary variable's `model`, with its sills and shapes fitted to these samples."""
    posterior = _posterior([primary], model, covariance_of(model), is_held=None)
    return with_fitted(model, posterior.find_mode(progress).covariance.terms)


def with_unlinked(
    fit: JointFit, primary: Samples, secondaries: Sequence[Samples], progress: Progress
) -> Model:
    """The model of all the variables, from a fit of the primary and the linked ones only.

    Each of the rest gets sills of its own and no cross sills, so it changes no map.
    """
    if len(fit.linked) == len(secondaries):
        return fit.model
    start = _uncorrelated(fit.model.primary(), primary, secondaries, hold_primary=True)
    terms = covariance_of(start).terms
    # (terms, variables, variables), where the primary variable is number 0.
    sills = np.array([term.sill for term in terms])
    fitted = [0, *(position + 1 for position in fit.linked)]
    for sill, term in zip(sills, covariance_of(fit.model).terms):
        sill[np.ix_(fitted, fitted)] = term.sill

    on_own_scale = replace(start, boxcox=None, shift=0.0)
    for number, variable in enumerate(secondaries, start=1):
        if number in fitted:
            continue
        own_terms = [replace(term, sill=term.sill[number, number]) for term in terms]
        posterior = _posterior([variable], on_own_scale, Covariance(own_terms), _is_shape)
        own_fit = posterior.find_mode(progress).covariance
        sills[:, number, number] = [term.psill for term in own_fit.terms]
    return with_fitted(start, [replace(term, sill=sill) for term, sill in zip(terms, sills)])


def _posterior(
    variables: Sequence[Samples],
    model: Model,
    start: Covariance,
    is_held: Callable[[int, Hashable], bool] | None,
) -> Posterior:
    """The posterior given these variables. The model has the trend, and the first's transform."""
    first, *others = variables
    observations = observations_of(first, model.trend, anchored(first, model.transform), others)
    blocks = compact_groups(observations.sites.places(None), _BLOCK_SIZE)
    block_weight = 1.0
    if first.levels and len(blocks) > 1:
        blocks = likelihood_blocks(observations.sites)
        block_weight = station_weight(observations.sites, blocks)
    return Posterior(observations, start, blocks, block_weight, is_held)


def _linked(posterior: Posterior, secondary_count: int) -> list[int]:
    """The secondary variables that a chain of links, each likelier than not, joins to the first.

    A link is one element of the sills' triangular factors, in all the terms together. Chains count,
    since a variable may help only by telling what else is in another.

    Any number of linked variables is as likely beforehand. With m of the k linked, the prior odds
    of a further link are then `(m + 1) / (k - m)`, so more variables bring no more chance links.
    """
    log_evidence = np.full((secondary_count + 1, secondary_count + 1), -math.inf)
    for first, second in cross_pairs(len(log_evidence)):
        log_evidence[first, second] = posterior.log_evidence_for([("sill", second, first)])
    linked: list[int] = []
    while len(linked) < secondary_count:
        prior_odds = (len(linked) + 1) / (secondary_count - len(linked))
        _, groups = connected_components(log_evidence + math.log(prior_odds) > 0, directed=False)
        joined = np.flatnonzero(groups[1:] == groups[0]).tolist()
        if joined == linked:
            break
        linked = joined
    return linked


def _is_shape(term_index: int, name: Hashable) -> bool:
    """Whether a parameter is a range or the like, and no part of a sill."""
    return not (isinstance(name, tuple) and name[0] == "sill")


def _belongs_to_primary(term_index: int, name: Hashable) -> bool:
    """Whether a parameter is part of the primary variable's model: its sill, or any shape."""
    return name == ("sill", 0, 0) or _is_shape(term_index, name)


def _with_a_shorter_structure(model: Model, primary: Samples) -> Model:
    """Splits a lone structure in two, so that no variable forces its own range on the others."""
    if len(model.structures) != 1 or not model.has_sill or model.further_terms:
        return model
    [structure] = model.structures
    # A few samples often give a range far beyond them, which would be a poor prior. It is cut back
    # to them, with its sill, so that the variogram near zero stays the same.
    cut = min(primary.diameter / structure.range, 1)
    half_psill = structure.psill * cut**structure.order / 2
    longer = replace(structure, psill=half_psill, range=structure.range * cut)
    shorter = replace(longer, range=_SHORTER_RANGE_SHARE * longer.range)
    return replace(model, structures=(longer, shorter))


def _uncorrelated(
    model: Model, primary: Samples, secondaries: Sequence[Samples], hold_primary: bool
) -> Model:
    """The priors' medians: each variable shares its variance among the terms as the first does."""
    further_terms = model.further_terms
    sills = np.r_[model.sill_matrices()[:, 0, 0], [term.psill for term in further_terms]]
    least_share = min(_LEAST_SHARE, _LEAST_SHARES_IN_ALL / len(sills))
    shares = np.maximum(sills / sills.sum(), least_share)

    # The sill may lie far above the variance that shows within the sampled area.
    sill_per_variance = 1.0
    if not further_terms:
        sill_per_variance = sills.sum() / float(model.gamma(primary.diameter / 2))
    secondary_sills = [sill_per_variance * secondary.values.var() for secondary in secondaries]
    total_sills = np.diag([sills.sum(), *secondary_sills])
    # (terms, variables, variables): the nugget, the structures, and then the further terms.
    matrices = np.array([total_sills * share for share in shares])
    if hold_primary:
        matrices[:, 0, 0] = sills

    planar_count = 1 + len(model.structures)
    terms = [replace(term, sill=sill) for term, sill in zip(further_terms, matrices[planar_count:])]
    # An axis's own terms have no matrices, so they join the general list.
    bare_axes = tuple(replace(axis, terms=()) for axis in model.axes)
    strata = level_sills(primary, model.transform, secondaries)
    general = replace(model, along=bare_axes, terms=tuple(further_terms), strata=strata)
    return general.with_sills(matrices[:planar_count], terms)
