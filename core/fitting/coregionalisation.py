"""Fits a linear model of coregionalisation by REML.

The joint likelihood needs no shared locations, which a cross-variogram does.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..checks import check_between
from ..messages import Caution, Message, PepitaError, first_few
from ..model.matching import as_modelled, matched, with_axes
from ..model.model import Model, model_in
from ..model.structure import Structure
from ..progress import Progress, stage
from ..samples.collocation import require_same_frame
from ..samples.other_variables import FEWEST, MOST, as_list, faults
from ..samples.samples import Samples
from .maximum_likelihood import short_gammas
from .several_variables import fit_several
from .shapes import RangeLimits

_MOST_PRIMARY, _MOST_SECONDARY = 1000, 1500
_WEAK = 0.3


def fit_coregionalisation(
    primary: Samples,
    secondary: Samples | Sequence[Samples],
    model: Model,
    hold_primary: bool = False,
    progress: Progress = None,
) -> Model:
    """Fits a linear model of coregionalisation, for cokriging, by restricted maximum likelihood.

    Parameters
    ----------
    primary : Samples
        The variable to map.
    secondary : Samples or sequence of Samples
        Those that help, each at any places, in the same frame.
    model : Model
        Of the primary variable. The fit starts from it, and keeps its transform.
    hold_primary : bool
        Keeps that model whole, and fits only the other variables' sills and the cross sills.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Model
        With the other variables' sills in `secondary`, and the cross sills in `cross`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import Model, Structure, fit_coregionalisation, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> model = Model(0.01, [Structure("spherical", 1, 80)])
    >>> other = prepare_samples(x, y, 3 * np.sin(x / 15) + np.cos(y))
    >>> joint = fit_coregionalisation(samples, other, model)
    >>> joint.cross.psills[0] > 0
    True
    """
    _check(primary, others := as_list(secondary))
    model = model_in(model)
    alone = Message("Cokriging uses the reported model alone, and not the average of its members.")
    notes = [*model.notes, alone] if model.members else list(model.notes)
    record: dict[str, Any] = {"method": "reml", "samples": len(primary)}
    if "scale" in model.fitted:
        record["scale"] = model.fitted["scale"]
    given = start = model.single().with_linear_drift().primary()
    primary = as_modelled(primary, matched(given, primary))
    others = [with_axes(other, given) for other in others]
    if not given.psill and not hold_primary:
        # The second variable may show a structure that the first is too sparse to.
        structure = Structure("exponential", given.nugget / 2, primary.diameter / 3)
        start = replace(given, nugget=given.nugget / 2, structures=(structure,))
    # Profiles and series are fitted in blocks, which keep each station's rows together.
    few, some = (primary, others) if primary.levels else _subsets(primary, others)
    fitted = fit_several(few, some, start, hold_primary, stage(progress, 0, 0.8))
    if not hold_primary and np.abs(_correlations(fitted, primary)).max() < _WEAK:
        # Variables that tell nothing of the first must not set its ranges either.
        fitted = fit_several(few, some, given, True, stage(progress, 0.8, 1))
    names = tuple(each.name for each in others)
    if len(others) == 1:
        record["secondary"] = names[0]
        notes.append(_verdict(fitted, primary))
    else:
        fitted = replace(fitted, secondary_fields=names * all(names))
        notes += _verdicts(fitted, primary, names)
    if len(few) + sum(map(len, some)) < len(primary) + sum(map(len, others)):
        notes.append(
            Message(
                "The model was fitted to a seeded subsample of {first} and {second} samples. "
                "The map uses them all.",
                first=len(few),
                second=sum(map(len, some)),
            )
        )
    return replace(fitted, fitted=record, notes=tuple(notes))


def _check(primary: Samples, others: Sequence[Samples]) -> None:
    check_between("secondary", len(others), 1, MOST)
    for other in others:
        require_same_frame(primary, other)
    if len(others) > 1:
        if found := list(filter(None, faults(primary, others))):
            raise PepitaError("Leave these out of the cokriging: {faults}.", faults=found)
        return
    others[0].require_variation()
    if len(others[0]) < FEWEST:
        raise PepitaError(
            "The second variable needs at least 5 samples, not {count}.", count=len(others[0])
        )


def _subsets(primary: Samples, others: Sequence[Samples]) -> tuple[Samples, list[Samples]]:
    """The others' samples nearest to the first variable's tell most about them together."""
    rng, some, share = np.random.default_rng(0), [], max(2 / (len(others) + 1), 0.25)
    few = primary.take(np.sort(rng.permutation(len(primary))[: round(_MOST_PRIMARY * share)]))
    for own in others:
        rows = np.r_[own.tree.query(few.xy, 2)[1].T.ravel(), rng.permutation(len(own))]
        first_seen = np.sort(np.unique(rows, return_index=True)[1])
        some.append(own.take(np.sort(rows[first_seen][: round(_MOST_SECONDARY * share)])))
    return few, some


def _correlations(model: Model, primary: Samples) -> list[float]:
    """Of the first variable with each of the others, over a quarter of the ground."""
    limits = replace(RangeLimits.of(primary), spacing=primary.diameter / 4)
    sills = np.tensordot(short_gammas(model.structures, limits), model.sill_matrices(), 1)
    sills = sills + sum(term.sill for term in model.terms)
    return np.round(sills[0] / np.sqrt(sills[0, 0] * sills.diagonal()), 2)[1:].tolist()


def _verdicts(model: Model, primary: Samples, names: Sequence[str]) -> list[Message]:
    named = [
        (name or str(at), own)
        for at, (name, own) in enumerate(zip(names, _correlations(model, primary)), 2)
    ]
    each = [Message("{name}: {text}", name=name, text=own) for name, own in named]
    notes = [Message("The model's correlations with the first variable: {each}.", each=each)]
    weak = Caution(
        "Only weakly correlated with the first variable, and so of little help: {names}.",
        names=first_few(few := [name for name, own in named if abs(own) < _WEAK], MOST),
    )
    return [*notes, weak] if few else notes


def _verdict(model: Model, primary: Samples) -> Message:
    [correlation] = _correlations(model, primary)
    if abs(correlation) < _WEAK:
        return Caution(
            "The two variables are only weakly correlated ({correlation}), so cokriging will "
            "gain little over kriging.",
            correlation=correlation,
        )
    return Message(
        "The model correlates the two variables at {correlation}.", correlation=correlation
    )
