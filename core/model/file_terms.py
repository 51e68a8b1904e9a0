"""A model file's list of terms. Each factor is written as the fields of its kind's dataclass."""

from __future__ import annotations

from dataclasses import MISSING, Field, fields
from typing import Any

import numpy as np

from ..checks import check_option
from ..messages import PepitaError
from .file_entries import Entries, checked_number, factor_structure_entry, read_structure
from .kinds import KINDS, kind_name
from .terms import Correlation, Term, product_of

# The most factors that a term in a file may have. Each one slows every covariance.
_MOST_FACTORS = 8
# This field's own keys stand among the factor's, and not in an object of their own.
_STRUCTURE_FIELD = "structure"
# This field is not in the file: the model sets it, from the factor's axis.
_IMPLIED_FIELD = "logarithmic"


def term_entry(term: Term) -> dict[str, Any]:
    """The entry of a term. It says `noise` only where that differs from what a reader assumes."""
    entry: dict[str, Any] = {"psill": term.psill if term.sill.size == 1 else term.sill.tolist()}
    if term.noise != term.of_the_site:
        entry["noise"] = term.noise
    entry["factors"] = [_factor_entry(factor) for factor in term.factors]
    return entry


def _factor_entry(factor: Correlation) -> dict[str, Any]:
    """The factor's kind, and those of its fields that do not have their defaults."""
    entry: dict[str, Any] = {"kind": kind_name(factor)}
    for field in _fields_of(type(factor)):
        value = getattr(factor, field.name)
        if field.name == _STRUCTURE_FIELD:
            entry |= factor_structure_entry(value)
        elif field.name != _IMPLIED_FIELD and value != field.default:
            entry[field.name] = value
    return entry


def read_terms(entries: Entries, default_p: float) -> tuple[Term, ...]:
    """Takes the list of terms from the file's top level."""
    contents = entries.take_short_list("terms")
    return tuple(_read_term(entries.child(content, "terms"), default_p) for content in contents)


def _read_term(entries: Entries, default_p: float) -> Term:
    contents = entries.take("factors", list)
    if not 1 <= len(contents) <= _MOST_FACTORS:
        raise PepitaError("A term needs from 1 to {most} factors.", most=_MOST_FACTORS)
    factors = [_read_factor(entries.child(content, "factors"), default_p) for content in contents]
    term = Term(product_of(factors), _checked_sill(entries.take("psill", object)))
    noise = entries.take("noise", bool, default=term.of_the_site)
    entries.finish()
    return Term(term.correlation, term.sill, noise)


def _checked_sill(content: object) -> float | np.ndarray:
    """A term's sill: a number, or for several variables a symmetric matrix."""
    if not isinstance(content, list):
        return checked_number("psill", content)
    is_square = all(isinstance(row, list) and len(row) == len(content) for row in content)
    if content and is_square:
        matrix = np.array([[checked_number("psill", cell) for cell in row] for row in content])
        if np.allclose(matrix, matrix.T, atol=0):
            return matrix
    raise PepitaError("A term's 'psill' must be a number, or a symmetric matrix.")


def _read_factor(entries: Entries, default_p: float) -> Correlation:
    name = entries.take("kind", str)
    check_option(name, KINDS)
    kind = KINDS[name]
    arguments: dict[str, Any] = {}
    for field in _fields_of(kind):
        if field.name in (_STRUCTURE_FIELD, _IMPLIED_FIELD):
            continue
        if field.name in entries.content or field.default is MISSING:
            arguments[field.name] = _read_field(entries, field)
    if any(field.name == _STRUCTURE_FIELD for field in _fields_of(kind)):
        # The structure comes last, because it takes the keys that are left and finishes them.
        arguments[_STRUCTURE_FIELD] = read_structure(entries, default_p, is_factor=True)
    else:
        entries.finish()
    return kind(**arguments)


def _read_field(entries: Entries, field: Field) -> bool | str | float:
    """Takes a field's value, as the type that its annotation names."""
    # An annotation may be a type or its text, so it is searched as text.
    annotation = str(field.type)
    for value_type in (bool, str, int):
        if value_type.__name__ in annotation:
            return entries.take(field.name, value_type)
    return entries.number(field.name)


def _fields_of(kind: type[Correlation]) -> tuple[Field, ...]:
    """The fields of a kind. Every one in `KINDS` is a dataclass, though `Correlation` is not."""
    return fields(kind)  # type: ignore[arg-type]
