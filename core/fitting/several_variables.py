"""A linear model of coregionalisation for three variables or more, as terms with matrix sills."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..geometry.stations import compact_groups
from ..kriging.variables import observations_of
from ..model.model import Model
from ..model.random_function import covariance_of
from ..progress import Progress
from ..samples.samples import Samples
from ..samples.transformed import anchored
from .any_terms import Posterior

_BLOCK = 1000
# A sill is searched as a factor on its start, so none may start from zero.
_LEAST_SHARE = 0.1
# The further structure's range, as a share of the first variable's.
_SHORTER = 0.3


def fit_several(
    primary: Samples, others: Sequence[Samples], model: Model, held: bool, progress: Progress
) -> Model:
    """Unless the model is `held`, a lone structure gets a shorter one beside it, so that no
    variable forces its own range on the rest."""
    if not held and len(model.structures) == 1 and model.has_sill:
        # A few samples often give a range far beyond them, which would be a poor prior.
        [own], share = model.structures, min(primary.diameter / model.structures[0].range, 1)
        own = replace(own, psill=own.psill * share**own.order / 2, range=own.range * share)
        model = replace(model, structures=(own, replace(own, range=_SHORTER * own.range)))
    sills = model.sill_matrices()[:, 0, 0]
    shares = np.maximum(sills / sills.sum(), _LEAST_SHARE)
    factor = sills.sum() / float(model.gamma(primary.diameter / 2))
    variances = [sills.sum(), *(factor * own.values.var() for own in others)]
    start = np.array([np.diag(variances) * share for share in shares])
    start[:, 0, 0] = sills if held else start[:, 0, 0]
    known = observations_of(primary, model.trend, anchored(primary, model.transform), others)
    blocks = compact_groups(known.sites.places(None), _BLOCK)
    covariance = covariance_of(model.with_sills(start))

    def kept(term: int, name: tuple) -> bool:
        return held and (name == ("sill", 0, 0) or name[0] != "sill")

    nugget, *terms = (
        Posterior(known, covariance, blocks, held=kept).climb(progress).covariance.terms
    )
    found = np.array([term.sill for term in (nugget, *terms)])
    if held:
        found[:, 0, 0] = sills
        return model.with_sills(found)
    structures = tuple(term.correlation.structure for term in terms)  # type: ignore[union-attr]
    return replace(model, structures=structures).with_sills(found)
