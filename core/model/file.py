"""The model file: JSON that a person can write. docs/model-file.md describes it."""

from __future__ import annotations

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..messages import Message, PepitaError
from .file_entries import Entries, structure_entry
from .file_sections import (
    axes_entry,
    member_entry,
    normal_scores_entry,
    read_axes,
    read_effect,
    read_local_variance,
    read_member,
    read_normal_scores,
    read_passes,
    read_scales,
    read_sills,
    read_structures,
    read_transforms,
    scale_entry,
    sills_entry,
    transforms_entry,
)
from .file_terms import read_terms, term_entry
from .model import Model, model_in
from .structure import DEFAULT_P

FORMAT = "pepita-model"
VERSION = 4
"""The newest version of the format."""
# A larger file is some other kind, chosen by mistake, and is refused before it is all read.
MOST_BYTES = 1_000_000
# Each member costs one kriging, so a file with very many would make a map take too long.
MOST_MEMBERS = 100
_UNIT_SYMBOLS = {"metre": "m", "meter": "m", "kilometre": "km", "foot": "ft", "feet": "ft"}


def model_to_json(model: Model) -> str:
    """The text of a model file.

    It is in the lowest version that holds the model, so that as many releases as can will open it.
    """
    # In each of these, None stands for a key that is left out.
    version_1 = {
        "nugget": model.nugget,
        "structures": [structure_entry(structure) for structure in model.structures],
        "trend": model.trend,
        "lambda": model.transform.power,
        "secondary": sills_entry(model.secondary),
        "cross": sills_entry(model.cross),
        "unit": model.unit or None,
        "field": model.field or None,
        "covariates": model.covariates or None,
        "fitted": model.fitted or None,
    }
    version_2 = {
        "shift": model.shift or None,
        "minimum": model.minimum,
        "maximum": model.maximum,
        "members": [member_entry(member) for member in model.members] or None,
        "checksum": model.checksum or None,
        "normal_scores": normal_scores_entry(model.boxcox),
        "line_factor": None if model.line_factor == 1 else model.line_factor,
    }
    version_3 = {
        "passes": vars(model.passes) if model.passes else None,
        "effect": vars(model.effect) if model.effect else None,
        "along": axes_entry(model.axes),
        "scales": [scale_entry(scale) for scale in model.scales] or None,
        "barriers": model.barriers or None,
        "secondary_fields": model.secondary_fields or None,
    }
    version_4: dict[str, object] = {
        "terms": [term_entry(term) for term in model.terms] or None,
        "local_variance": [vars(window) for window in model.local_variance] or None,
        "secondary_transforms": transforms_entry(model.secondary_transforms),
        "strata": model.strata or None,
    }

    has_doubt = any(scale.doubt for scale in model.scales)
    # An earlier version would mean the early stand-ins.
    has_stand_ins = model.needs_stand_ins and not model.early_stand_ins
    if _without_nulls(version_4) or len(model.axes) > 1 or has_doubt or has_stand_ins:
        version = 4
        version_4["early_stand_ins"] = model.early_stand_ins or None
    elif _without_nulls(version_3) or model.variables > 2:
        version = 3
    elif _without_nulls(version_2):
        version = 2
    else:
        version = 1
    header = {"format": FORMAT, "version": version}
    content = _without_nulls({**header, **version_1, **version_2, **version_3, **version_4})
    # json does not know numpy's numbers, so `default` turns them into Python's.
    text = json.dumps(content, indent=2, ensure_ascii=False, default=lambda number: number.item())
    return text + "\n"


def _without_nulls(content: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in content.items() if value is not None}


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
    """The model in a file's text. Any keys that were not understood are named in its `notes`."""
    content = _parse_json(text)
    if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
        raise PepitaError('It lacks "format": "pepita-model", so it is not a Pepita model.')
    notes: list[Message] = []
    entries = Entries(content, notes, name=FORMAT)
    version = entries.number("version")
    if version not in range(1, VERSION + 1):
        raise PepitaError(
            "It has version {version}, and this Pepita reads up to version {known}. A newer file "
            "needs a newer Pepita.",
            version=version,
            known=VERSION,
        )
    unit = entries.take("unit", str, default="")
    default_p = entries.number("p", default=DEFAULT_P)

    # The keys of a later version mean nothing in an earlier file, as to the release that wrote it.
    arguments = _read_version_1_keys(entries, default_p, version)
    arguments["unit"] = _UNIT_SYMBOLS.get(unit.removesuffix("s"), unit)
    if version >= 2:
        arguments |= _read_version_2_keys(entries, default_p, arguments["boxcox"])
    if version >= 3:
        arguments |= _read_version_3_keys(entries, default_p, version, arguments["covariates"])
    if version >= 4:
        arguments["terms"] = read_terms(entries, default_p)
        arguments["local_variance"] = read_local_variance(entries)
        arguments["early_stand_ins"] = entries.take("early_stand_ins", bool, default=False)
        arguments["secondary_transforms"] = read_transforms(entries)
        arguments["strata"] = entries.numbers("strata", default=[])
    entries.finish()
    model = Model(**arguments, notes=tuple(notes))
    if version < 4 and model.needs_stand_ins:
        return replace(model, early_stand_ins=True)
    return model


def _read_version_1_keys(entries: Entries, default_p: float, version: float) -> dict[str, Any]:
    """The arguments of `Model` that every file may have."""
    return {
        "nugget": entries.number("nugget", default=0.0),
        "structures": read_structures(entries, default_p),
        "trend": entries.take("trend", str, default="constant"),
        "boxcox": entries.optional_number("lambda"),
        "secondary": read_sills(entries, "secondary", allow_list=version >= 3),
        "cross": read_sills(entries, "cross", allow_list=version >= 3),
        "field": entries.take("field", str, default=""),
        "covariates": entries.names("covariates"),
        "fitted": entries.take("fitted", dict, default={}),
    }


def _read_version_2_keys(
    entries: Entries, default_p: float, boxcox: float | None
) -> dict[str, Any]:
    """The arguments of `Model` for averages, bounds, zeros and normal scores."""
    members = entries.take("members", list, default=[])
    if len(members) > MOST_MEMBERS:
        raise PepitaError("It has more than {most} members.", most=MOST_MEMBERS)
    arguments: dict[str, Any] = {
        "shift": entries.number("shift", default=0.0),
        "minimum": entries.optional_number("minimum"),
        "maximum": entries.optional_number("maximum"),
        "members": tuple(
            read_member(entries.child(content, "members"), default_p) for content in members
        ),
        "checksum": entries.take("checksum", str, default=""),
        "line_factor": entries.number("line_factor", default=1.0),
    }
    table = entries.take_object("normal_scores")
    if table is not None:
        if boxcox is not None:
            raise PepitaError('It has both "lambda" and "normal_scores". Keep one.')
        arguments["boxcox"] = read_normal_scores(table)
    return arguments


def _read_version_3_keys(
    entries: Entries, default_p: float, version: float, covariates: tuple[str, ...]
) -> dict[str, Any]:
    """The arguments of `Model` for passes, covariates, barriers, several variables and axes."""
    return {
        "passes": read_passes(entries),
        "scales": read_scales(entries, covariate_count=len(covariates)),
        "effect": read_effect(entries),
        "barriers": entries.number("barriers", default=0.0),
        "secondary_fields": entries.names("secondary_fields"),
        "along": read_axes(entries, default_p, allow_list=version >= 4),
    }


def _parse_json(text: str | bytes) -> Any:
    """Parses the text, and says in users' words what is wrong with any that is not sound JSON."""
    try:
        # Given bytes, json finds the encoding itself, byte-order mark or not.
        content = json.loads(text, object_pairs_hook=_dict_without_repeats)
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
        # This is a ValueError too, which the next clause would reword.
        raise
    except (ValueError, RecursionError) as error:
        raise PepitaError(
            "It is not JSON text in UTF-8. Save it again in that encoding."
        ) from error
    return content


def _dict_without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object as a dict. Left to itself, json would silently keep a repeated key's last."""
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise PepitaError("'{name}' is given twice.", name=key)
        content[key] = value
    return content
