"""A linear model of coregionalisation, as terms whose sills are matrices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..geometry.stations import compact_groups
from ..kriging.variables import observations_of
from ..model.model import Model
from ..model.random_function import covariance_of, with_fitted
from ..progress import Progress
from ..samples.samples import Samples
from ..samples.transformed import anchored
from .any_terms import Posterior
from .station_blocks import likelihood_blocks, station_weight

_BLOCK = 1000
# A sill is searched as a factor on its start, so none may start from zero.
_LEAST_SHARE = 0.1
# The further structure's range, as a share of the first variable's.
_SHORTER = 0.3


def fit_several(
    primary: Samples, others: Sequence[Samples], model: Model, held: bool, progress: Progress
) -> Model:
    """With a `held` model, the first variable keeps its sills and ranges."""
    # A pair is as accurate without it, and keeps the structures that its user chose.
    if not held and len(others) > 1:
        model = _with_a_shorter_structure(model, primary)
    start = _uncorrelated(model, primary, others, held)
    known = observations_of(primary, model.trend, anchored(primary, model.transform), others)
    blocks, weight = compact_groups(known.sites.places(None), _BLOCK), 1.0
    if primary.levels and len(blocks) > 1:
        blocks = likelihood_blocks(known.sites)
        weight = station_weight(known.sites, blocks)

    def is_held(term: int, name: tuple) -> bool:
        return held and (name == ("sill", 0, 0) or name[0] != "sill")

    covariance = covariance_of(start)
    terms = Posterior(known, covariance, blocks, weight, is_held).climb(progress).covariance.terms
    if held:
        for fitted, given in zip(terms, covariance.terms):
            # To the last digit, which the root and the square have changed.
            fitted.sill[0, 0] = given.psill
    return with_fitted(start, terms)


def _with_a_shorter_structure(model: Model, primary: Samples) -> Model:
    """A lone structure gets one beside it, so that no variable forces its own range on the rest."""
    if len(model.structures) != 1 or not model.has_sill or model.further_terms:
        return model
    [structure] = model.structures
    # A few samples often give a range far beyond them, which would be a poor prior.
    share = min(primary.diameter / structure.range, 1)
    psill = structure.psill * share**structure.order / 2
    longer = replace(structure, psill=psill, range=structure.range * share)
    return replace(model, structures=(longer, replace(longer, range=_SHORTER * longer.range)))


def _uncorrelated(model: Model, primary: Samples, others: Sequence[Samples], held: bool) -> Model:
    """The priors' medians: each variable shares its variance among the terms as the first does."""
    further = model.further_terms
    sills = np.r_[model.sill_matrices()[:, 0, 0], [term.psill for term in further]]
    shares = np.maximum(sills / sills.sum(), min(_LEAST_SHARE, 0.5 / len(sills)))
    # The sill may lie far above the variance that the samples' own ground shows.
    factor = 1.0 if further else sills.sum() / float(model.gamma(primary.diameter / 2))
    variances = [sills.sum(), *(factor * other.values.var() for other in others)]
    matrices = np.array([np.diag(variances) * share for share in shares])
    if held:
        matrices[:, 0, 0] = sills
    in_plane = 1 + len(model.structures)
    terms = [replace(term, sill=sill) for term, sill in zip(further, matrices[in_plane:])]
    # An axis's own terms have no matrices, so they join the general list.
    axes = tuple(replace(axis, terms=()) for axis in model.axes)
    return replace(model, along=axes, terms=tuple(further)).with_sills(matrices[:in_plane], terms)
