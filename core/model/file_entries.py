"""The objects of a model file: taking their keys with checks, and structures in both directions."""

from __future__ import annotations

import json
from typing import Any

from ..messages import Caution, Message, PepitaError
from .families import FAMILIES
from .structure import DEFAULT_P, Structure

MOST_STRUCTURES = 20
_REQUIRED: Any = object()


def structure_entry(structure: Structure) -> dict[str, Any]:
    entry = dict(vars(structure))
    if structure.kappa is None:
        del entry["kappa"]
    if structure.p == DEFAULT_P and not FAMILIES[structure.family].uses_p:
        del entry["p"]
    return entry


def factor_entry(structure: Structure | None) -> dict[str, Any]:
    """Of a factor of a term, which has no partial sill, and seldom a direction."""
    entry = structure_entry(structure) if structure else {}
    idle = ("psill", "azimuth", "ratio") if entry.get("ratio") == 1 else ("psill",)
    return {key: value for key, value in entry.items() if key not in idle}


def read_structure(entries: Entries, p: float, psill: float | None = None) -> Structure:
    """The factor of a term has its `psill` given, and not in the file."""
    structure = Structure(
        family=entries.take("family", str),
        psill=psill or entries.number("psill"),
        range=entries.number("range"),
        kappa=entries.number("kappa", None),
        azimuth=entries.number("azimuth", 0.0),
        ratio=entries.number("ratio", 1.0),
        p=entries.number("p", p),
    )
    entries.finish()
    return structure


def _wrong_kind(name: str, value: Any) -> PepitaError:
    return PepitaError("'{name}' cannot be {value}.", name=name, value=json.dumps(value)[:60])


def checked_number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not abs(value) <= 1e300:
        raise _wrong_kind(name, value)
    return float(value)


class Entries:
    """A JSON object whose keys are taken one by one, so that what is left can be named."""

    def __init__(self, content: Any, notes: list[Message], name: str = "structures") -> None:
        if not isinstance(content, dict):
            raise _wrong_kind(name, content)
        self.content, self.notes = content, notes

    def take(self, name: str, kind: Any, default: Any = _REQUIRED) -> Any:
        value = self.content.pop(name, None)
        if value is None and default is _REQUIRED:
            raise PepitaError("'{name}' is missing.", name=name)
        if value is not None and not isinstance(value, kind):
            raise _wrong_kind(name, value)
        return default if value is None else value

    def number(self, name: str, default: Any = _REQUIRED) -> Any:
        if default is not None and self.content.get(name, 0) is None:
            raise _wrong_kind(name, None)
        value = self.take(name, object, default)
        return None if value is None else checked_number(name, value)

    def numbers(self, name: str) -> tuple[float, ...]:
        return tuple(checked_number(name, each) for each in self.take(name, list))

    def finish(self) -> None:
        if self.content:
            self.notes.append(
                Caution(
                    "The model file has keys that mean nothing to Pepita and were ignored: "
                    "{names}. Check their spelling.",
                    names=list(self.content)[:10],
                )
            )
