"""The model file: JSON that a person can write. docs/model-file.md describes it."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from ..messages import Message, PepitaError
from ..samples.covariates import CovariateScale
from ..transforms.normal_scores import NormalScores
from .axes import AxisModel, AxisTerm
from .effect import Effect
from .file_entries import (
    MOST_STRUCTURES,
    Entries,
    checked_number,
    factor_entry,
    read_structure,
    structure_entry,
)
from .file_terms import read_terms, term_entry
from .model import Member, Model, PassErrors, Sills, model_in
from .structure import DEFAULT_P, Structure

FORMAT, VERSION = "pepita-model", 4
MOST_BYTES = 1_000_000
MOST_MEMBERS = 100
_UNIT_NAMES = {"metre": "m", "meter": "m", "kilometre": "km", "foot": "ft", "feet": "ft"}


def model_to_json(model: Model) -> str:
    """In the lowest version that holds it, so that as many releases as can will open it."""
    members = [
        {
            "weight": member.weight,
            "nugget": member.nugget,
            "structures": [structure_entry(s) for s in member.structures],
            **({"effect": vars(member.effect)} if member.effect else {}),
        }
        for member in model.members
    ]
    newer = {
        "shift": model.shift or None,
        "minimum": model.minimum,
        "maximum": model.maximum,
        "members": members or None,
        "checksum": model.checksum or None,
        "normal_scores": _table_entry(model.boxcox),
        "line_factor": None if model.line_factor == 1 else model.line_factor,
    }
    newest = {
        "passes": model.passes and vars(model.passes),
        "effect": model.effect and vars(model.effect),
        "along": _along_entries(model.axes),
        "scales": list(map(vars, model.scales)) or None,
        "barriers": model.barriers or None,
        "secondary_fields": model.secondary_fields or None,
    }
    if model.terms or len(model.axes) > 1:
        version = 4
    elif any(newest.values()) or model.variables > 2:
        version = 3
    else:
        version = 2 if any(value is not None for value in newer.values()) else 1
    content: dict[str, Any] = {
        "format": FORMAT,
        "version": version,
        "nugget": model.nugget,
        "structures": [structure_entry(structure) for structure in model.structures],
        "trend": model.trend,
        "lambda": model.transform.power,
        "secondary": _sills_entry(model.secondary),
        "cross": _sills_entry(model.cross),
        "unit": model.unit or None,
        "field": model.field or None,
        "covariates": model.covariates or None,
        "fitted": model.fitted or None,
        **newer,
        **newest,
        "terms": list(map(term_entry, model.terms)) or None,
    }
    present = {key: value for key, value in content.items() if value is not None}
    return json.dumps(present, indent=2, ensure_ascii=False, default=lambda n: n.item()) + "\n"


def _sills_entry(sills: Any) -> Any:
    return list(map(vars, sills)) if isinstance(sills, tuple) else sills and vars(sills)


def _along_entries(axes: tuple[AxisModel, ...]) -> Any:
    entries = list(map(_along_entry, axes))
    return entries if len(entries) > 1 else next(iter(entries), None)


def _along_entry(along: AxisModel) -> dict[str, Any]:
    def given(entry: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in entry.items() if value or key == "psill"}

    terms = [
        {**vars(term), "space": factor_entry(term.space), "along": factor_entry(term.along)}
        for term in along.terms
    ]
    rest = {key: value for key, value in vars(along).items() if key != "terms"}
    return {**given(rest), "terms": list(map(given, terms))}


def _table_entry(table: Any) -> dict[str, Any] | None:
    return (
        {"values": table.values, "scores": table.scores}
        if isinstance(table, NormalScores)
        else None
    )


def write_model(model: Model, path: str | os.PathLike[str]) -> None:
    """Saves a model file, which the toolbox and the dialog can open too.

    Parameters
    ----------
    model : Model
        With its members, if it is an average.
    path : str or path
        The JSON file. One that exists is replaced.

    Examples
    --------
    >>> from pepita.core import Model, Structure, read_model, write_model
    >>> import os, tempfile
    >>> model = Model(0.1, [Structure("spherical", 0.6, 900)])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_model(model, os.path.join(folder, "zinc.json"))
    ...     read_model(os.path.join(folder, "zinc.json")) == model
    True
    """
    Path(path).write_bytes(model_to_json(model_in(model)).encode("utf-8"))


def read_model(path: str | os.PathLike[str]) -> Model:
    """Opens a model file of any released version, or refuses it by cause.

    Parameters
    ----------
    path : str or path
        The JSON file.

    Returns
    -------
    Model
        Anything that deserves a second look is in its `notes`.

    Examples
    --------
    >>> from pepita.core import Model, Structure, read_model, write_model
    >>> import os, tempfile
    >>> model = Model(0.1, [Structure("spherical", 0.6, 900)])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_model(model, os.path.join(folder, "zinc.json"))
    ...     read_model(os.path.join(folder, "zinc.json")) == model
    True
    """
    try:
        with open(path, "rb") as file:
            content = file.read(MOST_BYTES + 1)
        if len(content) > MOST_BYTES:
            raise PepitaError("It is larger than 1 MB, which no model is.")
        return model_from_json(content)
    except (OSError, PepitaError) as error:
        raise PepitaError(
            "The model file '{path}' cannot be used. {reason}",
            path=os.fspath(path),
            reason=error.strerror if isinstance(error, OSError) else error,
        ) from error


def model_from_json(text: str | bytes) -> Model:
    try:
        # Given bytes, json finds the encoding itself, byte-order mark or not.
        content = json.loads(text, object_pairs_hook=_without_repeats)
        # JSON can spell half of a surrogate pair, which could be neither shown nor saved.
        json.dumps(content, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        raise PepitaError(
            "It is not valid JSON at line {line}, column {column}. Check commas, quotes and "
            "decimal points.",
            line=error.lineno,
            column=error.colno,
        ) from error
    except PepitaError:
        raise
    except (ValueError, RecursionError) as error:
        raise PepitaError(
            "It is not JSON text in UTF-8. Save it again in that encoding."
        ) from error
    if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
        raise PepitaError('It lacks "format": "pepita-model", so it is not a Pepita model.')
    notes: list[Message] = []
    entries = Entries(content, notes)
    version = entries.number("version")
    if version not in range(1, VERSION + 1):
        raise PepitaError(
            "It has version {version}, and this Pepita reads up to version {known}. A newer file "
            "needs a newer Pepita.",
            version=version,
            known=VERSION,
        )
    unit, p = entries.take("unit", str, ""), entries.number("p", DEFAULT_P)
    fields = {
        "nugget": entries.number("nugget", 0.0),
        "structures": _structures(entries, p),
        "trend": entries.take("trend", str, "constant"),
        "boxcox": entries.number("lambda", None),
        "secondary": _sills(entries, "secondary", version),
        "cross": _sills(entries, "cross", version),
        "unit": _UNIT_NAMES.get(unit.removesuffix("s"), unit),
        "field": entries.take("field", str, ""),
        "covariates": tuple(map(str, entries.take("covariates", list, []))),
        "fitted": entries.take("fitted", dict, {}),
    }
    # In version 1 these keys mean nothing, as they did to the release that wrote it.
    if version > 1:
        members = entries.take("members", list, [])
        if len(members) > MOST_MEMBERS:
            raise PepitaError("It has more than {most} members.", most=MOST_MEMBERS)
        fields |= {
            "shift": entries.number("shift", 0.0),
            "minimum": entries.number("minimum", None),
            "maximum": entries.number("maximum", None),
            "members": tuple(_member(Entries(entry, notes, "members"), p) for entry in members),
            "checksum": entries.take("checksum", str, ""),
            "line_factor": entries.number("line_factor", 1.0),
        }
        if (table := entries.take("normal_scores", dict, None)) is not None:
            if fields["boxcox"] is not None:
                raise PepitaError('It has both "lambda" and "normal_scores". Keep one.')
            fields["boxcox"] = _table(Entries(table, notes))
    if version > 2 and (passes := entries.take("passes", dict, None)) is not None:
        own = Entries(passes, notes)
        fields["passes"] = PassErrors(
            own.number("share"), own.number("range"), own.number("lasting", 0.0)
        )
        own.finish()
    if version > 2:
        scales = entries.take("scales", list, [])
        if len(scales) > len(fields["covariates"]):
            raise PepitaError('It has more "scales" than "covariates".')
        fields["scales"] = tuple(_scale(Entries(entry, notes, "scales")) for entry in scales)
        fields["effect"], fields["barriers"] = _effect(entries), entries.number("barriers", 0.0)
        fields["secondary_fields"] = tuple(map(str, entries.take("secondary_fields", list, [])))
        along = entries.take("along", (dict, list) if version > 3 else dict, [])
        axes = [along] if isinstance(along, dict) else along
        fields["along"] = tuple(_along(Entries(axis, notes, "along"), p) for axis in axes)
    if version > 3:
        fields["terms"] = read_terms(entries, p)
    entries.finish()
    return Model(**fields, notes=tuple(notes))


def _table(entries: Entries) -> NormalScores:
    values, scores = entries.numbers("values"), entries.numbers("scores")
    entries.finish()
    return NormalScores(values, scores)


def _scale(entries: Entries) -> CovariateScale:
    own = entries.numbers("values"), entries.numbers("scores"), entries.number("weight")
    entries.finish()
    return CovariateScale(*own)


def _effect(entries: Entries) -> Effect | None:
    if (content := entries.take("effect", dict, None)) is None:
        return None
    own = Entries(content, entries.notes)
    effect = Effect(own.number("linear"), own.number("smooth"), own.number("range"))
    own.finish()
    return effect


def _along(entries: Entries, p: float) -> AxisModel:
    terms = entries.take("terms", list, [])
    if len(terms) > MOST_STRUCTURES:
        raise PepitaError("It has more than {most} structures.", most=MOST_STRUCTURES)
    along = AxisModel(
        entries.take("of", str),
        [_along_term(Entries(entry, entries.notes, "terms"), p) for entry in terms],
        entries.number("log_offset", None),
        entries.take("slope", bool, False),
        entries.take("unit", str, ""),
    )
    entries.finish()
    return along


def _along_term(entries: Entries, p: float) -> AxisTerm:
    given = (entries.take(name, dict, None) for name in ("space", "along"))
    space, along = (
        None if own is None else read_structure(Entries(own, entries.notes), p, 1.0)
        for own in given
    )
    same_site, reach = entries.take("same_site", bool, False), entries.number("range_along", None)
    term = AxisTerm(entries.number("psill"), space, along, same_site, reach)
    entries.finish()
    return term


def _member(entries: Entries, p: float) -> Member:
    member = Member(
        entries.number("weight"),
        entries.number("nugget", 0.0),
        _structures(entries, p),
        _effect(entries),
    )
    entries.finish()
    return member


def _structures(entries: Entries, p: float) -> tuple[Structure, ...]:
    structures = entries.take("structures", list, [])
    if len(structures) > MOST_STRUCTURES:
        raise PepitaError("It has more than {most} structures.", most=MOST_STRUCTURES)
    return tuple(read_structure(Entries(entry, entries.notes), p) for entry in structures)


def _sills(entries: Entries, name: str, version: float) -> tuple[Sills, ...]:
    given, found = entries.take(name, (dict, list) if version > 2 else dict, []), []
    for content in [given] if isinstance(given, dict) else given:
        own = Entries(content, entries.notes, name)
        psills = tuple(checked_number("psills", value) for value in own.take("psills", list, []))
        found.append(Sills(own.number("nugget", 0.0), psills))
        own.finish()
    return tuple(found)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise PepitaError("'{name}' is given twice.", name=key)
        content[key] = value
    return content
