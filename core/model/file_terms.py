"""A model file's list of terms. Each factor is written as the fields of its kind."""

from __future__ import annotations

from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from ..checks import check_option
from ..messages import PepitaError
from .file_entries import MOST_STRUCTURES, Entries, checked_number, factor_entry, read_structure
from .kinds import KINDS, kind_of
from .terms import Correlation, Term, product_of

_MOST_FACTORS = 8
# The model gives this one, from the factor's axis.
_IMPLIED = "logarithmic"


def term_entry(term: Term) -> dict[str, Any]:
    entry: dict[str, Any] = {"psill": term.psill if term.sill.size == 1 else term.sill.tolist()}
    if term.noise != term.of_the_site:
        entry["noise"] = term.noise
    return {**entry, "factors": list(map(_factor_entry, term.factors))}


def _factor_entry(factor: Correlation) -> dict[str, Any]:
    entry: dict[str, Any] = {"kind": kind_of(factor)}
    for field in fields(factor):  # type: ignore[arg-type]
        value = getattr(factor, field.name)
        if field.name == "structure":
            entry |= factor_entry(value)
        elif field.name != _IMPLIED and value != field.default:
            entry[field.name] = value
    return entry


def read_terms(entries: Entries, p: float) -> tuple[Term, ...]:
    terms = entries.take("terms", list, [])
    if len(terms) > MOST_STRUCTURES:
        raise PepitaError("It has more than {most} structures.", most=MOST_STRUCTURES)
    return tuple(_term(Entries(entry, entries.notes, "terms"), p) for entry in terms)


def _term(entries: Entries, p: float) -> Term:
    given = entries.take("factors", list)
    if not 1 <= len(given) <= _MOST_FACTORS:
        raise PepitaError("A term needs from 1 to {most} factors.", most=_MOST_FACTORS)
    factors = [_factor(Entries(entry, entries.notes, "factors"), p) for entry in given]
    term = Term(product_of(factors), _sill(entries.take("psill", object)))
    noise = entries.take("noise", bool, term.of_the_site)
    entries.finish()
    return Term(term.correlation, term.sill, noise)


def _sill(given: Any) -> Any:
    if not isinstance(given, list):
        return checked_number("psill", given)
    square = given and all(isinstance(row, list) and len(row) == len(given) for row in given)
    if square:
        matrix = np.array([[checked_number("psill", cell) for cell in row] for row in given])
        if np.allclose(matrix, matrix.T, atol=0):
            return matrix
    raise PepitaError("A term's 'psill' must be a number, or a symmetric matrix.")


def _factor(entries: Entries, p: float) -> Correlation:
    name = entries.take("kind", str)
    check_option(name, KINDS)
    values: dict[str, Any] = {}
    for field in fields(KINDS[name]):  # type: ignore[arg-type]
        if field.name == "structure":
            continue
        if field.name != _IMPLIED and (field.name in entries.content or field.default is MISSING):
            values[field.name] = _value(entries, field.name, str(field.type))
    if any(field.name == "structure" for field in fields(KINDS[name])):  # type: ignore[arg-type]
        # It takes the keys that are left.
        values["structure"] = read_structure(entries, p, 1.0)
    else:
        entries.finish()
    return KINDS[name](**values)


def _value(entries: Entries, name: str, annotation: str) -> Any:
    """An annotation may be a type or its text."""
    for kind in (bool, str):
        if kind.__name__ in annotation:
            return entries.take(name, kind)
    return entries.take(name, int) if "int" in annotation else entries.number(name)
