"""Counts over populations, as samples whose errors are the noise of the counts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..aliases import Geometry
from ..checks import check_positive
from ..messages import Caution, Message, PepitaError, first_few
from ..parsing.counts import split_thousands
from .preparation import prepare_samples
from .samples import Samples
from .screening import many_zeros
from .stratifying import StrataGiven

PER = 100_000
"""By default, rates are per this many people."""


def prepare_rates(
    x: ArrayLike,
    y: ArrayLike,
    cases: ArrayLike,
    population: ArrayLike,
    *,
    per: float = PER,
    crs: str | None = None,
    ids: ArrayLike | None = None,
    name: str = "",
    within: Geometry | Sequence[Geometry] | None = None,
    barriers: Geometry | Sequence[Geometry] | None = None,
    strata: StrataGiven = None,
) -> Samples:
    """Samples for Poisson kriging: fit, krige and simulate them as any others.

    A value is `per` times cases over population. Its error variance is `per` times the overall rate
    over its own population, so the rates of small districts count for little.

    Parameters
    ----------
    x : array_like
        Eastings, or longitudes.
    y : array_like
        Northings, or latitudes.
    cases : array_like
        The count in each district.
    population : array_like
        The people at risk in each district.
    per : float
        Rates are per this many people.
    crs : str, optional
        Anything that pyproj reads. With longitude and latitude, distances are metres.
    ids : array_like, optional
        Names for the rows in messages. By default their positions, from 0.
    name : str
        The variable's name, for messages and the model file.
    within : shapely geometry, optional
        Polygons that no path leaves, as in `prepare_samples`.
    barriers : shapely geometry, optional
        Lines or polygons that no path crosses.
    strata : mapping or sequence of shapely geometry, optional
        As in `prepare_samples`.

    Returns
    -------
    Samples
        With the rates as `values`, and their variances as `errors`.

    Examples
    --------
    >>> from pepita.core import prepare_rates
    >>> rates = prepare_rates([0, 50, 90], [10, 0, 40], [2, 9, 4], [1000, 3000, 8000], per=1000)
    >>> rates.values.tolist()
    [2.0, 3.0, 0.5]
    """
    check_positive("per", per)
    x, y, cases, population = (
        np.asarray(column, float).ravel() for column in (x, y, cases, population)
    )
    ids = np.arange(len(x)) if ids is None else np.asarray(ids)
    if len({len(column) for column in (x, y, cases, population, ids)}) > 1:
        raise PepitaError("x, y, the cases and the populations must be equally long.")
    _check_counts(cases, population, ids)
    inhabited = population > 0
    if not inhabited.any():
        raise PepitaError("No district has a population above zero. Check the population field.")
    usable = inhabited & np.isfinite(cases + x + y)
    if not cases[usable].sum():
        raise PepitaError(
            "No district with a population has any cases, so there is no risk to map."
        )
    notes = _district_cautions(cases, population, ids, usable)

    overall_rate = per * cases[usable].sum() / population[usable].sum()
    rates = per * cases[inhabited] / population[inhabited]
    error_variances = per * overall_rate / population[inhabited]
    samples = prepare_samples(
        x[inhabited],
        y[inhabited],
        rates,
        errors=error_variances,
        crs=crs,
        ids=ids[inhabited],
        name=name,
        duplicates="keep",
        within=within,
        barriers=barriers,
        strata=strata,
    )
    # Zero cases are data, and no reason to krige presence, so that advice is dropped.
    advice_on_zeros = [str(note) for note in many_zeros(samples.values)]
    notes += [note for note in samples.notes if str(note) not in advice_on_zeros]
    notes.append(Message("The overall rate is {rate} per {per}.", rate=overall_rate, per=per))
    return replace(samples, of_rates=True, notes=tuple(notes))


def _check_counts(cases: np.ndarray, population: np.ndarray, ids: np.ndarray) -> None:
    """Refuses negative counts, and populations whose thousands mark was read as a decimal one."""
    is_negative = (cases < 0) | (population < 0)
    if is_negative.any():
        raise PepitaError(
            "Cases and populations cannot be negative (features {ids}). Set any no-data code to "
            "NULL.",
            ids=first_few(ids[is_negative].tolist()),
        )
    misread = split_thousands(population)
    if misread is not None:
        raise PepitaError(
            "People come in whole numbers, but a population is {value}. If that means {whole}, "
            "import the table again with the comma as its decimal mark. If the field is in "
            "thousands, multiply it by 1000.",
            value=f"{misread:.3f}",
            whole=round(1000 * misread),
        )


def _district_cautions(
    cases: np.ndarray, population: np.ndarray, ids: np.ndarray, usable: np.ndarray
) -> list[Message]:
    """Names the districts that are left out, and the usable ones whose counts look wrong."""
    uninhabited = ~(population > 0)
    over_population = usable & (cases > population)
    fractional = usable & (np.nan_to_num(cases) % 1 != 0)
    doubts = (
        (uninhabited, Message("Districts left out for having no population")),
        (over_population, Message("Districts with more cases than people")),
        (fractional, Message("Districts whose cases are no whole number, and may be a rate")),
    )
    cautions: list[Message] = []
    for is_doubtful, text in doubts:
        doubtful_ids = ids[is_doubtful].tolist()
        if doubtful_ids:
            cautions.append(
                Caution(
                    "{text}: {count} (features {ids}).",
                    text=text,
                    count=len(doubtful_ids),
                    ids=first_few(doubtful_ids),
                )
            )
    return cautions
