"""Counts over populations, as samples whose errors are the noise of the counts."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..checks import check_positive
from ..messages import Caution, Message, PepitaError, first_few
from ..parsing.counts import split_thousands
from .preparation import prepare_samples
from .samples import Samples
from .screening import many_zeros

PER = 100_000


def prepare_rates(
    x: Any,
    y: Any,
    cases: Any,
    population: Any,
    *,
    per: float = PER,
    crs: str | None = None,
    ids: Any = None,
    name: str = "",
    within: Any = None,
    barriers: Any = None,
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
    x, y, cases, population = (np.asarray(own, float).ravel() for own in (x, y, cases, population))
    ids = np.arange(len(x)) if ids is None else np.asarray(ids)
    if len({len(own) for own in (x, y, cases, population, ids)}) > 1:
        raise PepitaError("x, y, the cases and the populations must be equally long.")
    if (wrong := (cases < 0) | (population < 0)).any():
        raise PepitaError(
            "Cases and populations cannot be negative (features {ids}). Set any no-data code to "
            "NULL.",
            ids=first_few(ids[wrong].tolist()),
        )
    if (broken := split_thousands(population)) is not None:
        raise PepitaError(
            "People come in whole numbers, but a population is {value}. If that means {whole}, "
            "import the table again with the comma as its decimal mark. If the field is in "
            "thousands, multiply it by 1000.",
            value=f"{broken:.3f}",
            whole=round(1000 * broken),
        )
    lived, notes = population > 0, list[Message]()
    if not lived.any():
        raise PepitaError("No district has a population above zero. Check the population field.")
    counted = lived & np.isfinite(cases + x + y)
    if not cases[counted].sum():
        raise PepitaError(
            "No district with a population has any cases, so there is no risk to map."
        )
    for doubtful, text in (
        (~lived, Message("Districts left out for having no population")),
        (counted & (cases > population), Message("Districts with more cases than people")),
        (
            counted & (np.nan_to_num(cases) % 1 != 0),
            Message("Districts whose cases are no whole number, and may be a rate"),
        ),
    ):
        if doubtful.any():
            found = ids[doubtful].tolist()
            notes.append(
                Caution(
                    "{text}: {count} (features {ids}).",
                    text=text,
                    count=len(found),
                    ids=first_few(found),
                )
            )
    overall = per * cases[counted].sum() / population[counted].sum()
    rates, errors = per * cases[lived] / population[lived], per * overall / population[lived]
    samples = prepare_samples(
        x[lived],
        y[lived],
        rates,
        errors=errors,
        crs=crs,
        ids=ids[lived],
        name=name,
        duplicates="keep",
        within=within,
        barriers=barriers,
    )
    # Zero cases are data, and no reason to krige presence.
    beside = list(map(str, many_zeros(samples.values)))
    notes += [note for note in samples.notes if str(note) not in beside]
    notes.append(Message("The overall rate is {rate} per {per}.", rate=overall, per=per))
    return replace(samples, of_rates=True, notes=tuple(notes))
