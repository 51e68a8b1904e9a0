"""The objects of a model file: taking their keys with checks, and structures in both directions.

An *entry* is a value as JSON has it. Functions named `..._entry` write one, and `read_...` read it.
"""

from __future__ import annotations

import json
from typing import Any

from ..messages import Caution, Message, PepitaError
from .families import FAMILIES
from .structure import DEFAULT_P, Structure

# The longest list of structures or of terms that a file may have. Each one slows every covariance.
MOST_STRUCTURES = 20
# Larger numbers are refused, as infinity and NaN are: they would soon overflow.
_LARGEST_NUMBER = 1e300
# How much of a faulty file a message shows. More would bury the advice.
_MOST_CHARACTERS_SHOWN = 60
_MOST_KEYS_SHOWN = 10
# The default of a key that must be there.
_REQUIRED = object()


class Entries:
    """A JSON object whose keys are taken one by one, so that any left over can be named.

    `notes` is the whole file's list, and `name` is the key that this object stands under.
    """

    def __init__(self, content: object, notes: list[Message], name: str) -> None:
        if not isinstance(content, dict):
            raise _wrong_type(name, content)
        self.content: dict[str, Any] = content
        self.notes = notes

    def child(self, content: object, name: str) -> Entries:
        """The entries of an object that stood inside this one, under the key `name`."""
        return Entries(content, self.notes, name)

    def take(self, name: str, types: type | tuple[type, ...], default: object = _REQUIRED) -> Any:
        """Removes a key, and returns its value. A null counts as a key that was left out."""
        value = self.content.pop(name, None)
        if value is None:
            if default is _REQUIRED:
                raise PepitaError("'{name}' is missing.", name=name)
            return default
        if not isinstance(value, types):
            raise _wrong_type(name, value)
        return value

    def take_object(self, name: str) -> Entries | None:
        """Takes an object that may be left out."""
        content = self.take(name, dict, default=None)
        return None if content is None else self.child(content, name)

    def take_objects(self, name: str, allow_list: bool) -> list[object]:
        """Takes one object, or a list of them where the file's version allows that, as a list."""
        content = self.take(name, (dict, list) if allow_list else dict, default=[])
        return [content] if isinstance(content, dict) else content

    def take_short_list(self, name: str) -> list[object]:
        """Takes a list of structures or of terms, which may be left out but not be too long."""
        contents = self.take(name, list, default=[])
        if len(contents) > MOST_STRUCTURES:
            raise PepitaError("It has more than {most} structures.", most=MOST_STRUCTURES)
        return contents

    def number(self, name: str, default: object = _REQUIRED) -> float:
        """Takes a number. A null is refused, even where the key could be left out."""
        if name in self.content and self.content[name] is None:
            raise _wrong_type(name, None)
        return checked_number(name, self.take(name, object, default))

    def optional_number(self, name: str) -> float | None:
        """Takes a number that may be null or left out."""
        value = self.take(name, object, default=None)
        return None if value is None else checked_number(name, value)

    def numbers(self, name: str, default: object = _REQUIRED) -> tuple[float, ...]:
        """Takes a list of numbers."""
        return tuple(checked_number(name, value) for value in self.take(name, list, default))

    def names(self, name: str) -> tuple[str, ...]:
        """Takes a list of names, which may be left out."""
        return tuple(str(value) for value in self.take(name, list, default=[]))

    def finish(self) -> None:
        """Adds a caution to the notes if any keys were not taken."""
        if self.content:
            self.notes.append(
                Caution(
                    "The model file has keys that mean nothing to Pepita and were ignored: "
                    "{names}. Check their spelling.",
                    names=list(self.content)[:_MOST_KEYS_SHOWN],
                )
            )


def checked_number(name: str, value: object) -> float:
    """The value of the key `name` as a float. Anything but a finite number is refused."""
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        raise _wrong_type(name, value)
    # Written this way round, the test refuses NaN too.
    if not abs(value) <= _LARGEST_NUMBER:
        raise _wrong_type(name, value)
    return float(value)


def structure_entry(structure: Structure) -> dict[str, Any]:
    """The structure's fields, without a kappa or a p that means nothing for its family."""
    entry = dict(vars(structure))
    if structure.kappa is None:
        del entry["kappa"]
    if structure.p == DEFAULT_P and not FAMILIES[structure.family].uses_p:
        del entry["p"]
    return entry


def factor_structure_entry(structure: Structure) -> dict[str, Any]:
    """The entry of a structure in a term's factor: no partial sill, and seldom a direction."""
    entry = structure_entry(structure)
    del entry["psill"]
    if structure.ratio == 1:
        del entry["azimuth"], entry["ratio"]
    return entry


def read_structure(entries: Entries, default_p: float, is_factor: bool = False) -> Structure:
    """Reads a structure. That of a term's factor has no partial sill in the file, and gets 1."""
    structure = Structure(
        family=entries.take("family", str),
        psill=1.0 if is_factor else entries.number("psill"),
        range=entries.number("range"),
        kappa=entries.optional_number("kappa"),
        azimuth=entries.number("azimuth", default=0.0),
        ratio=entries.number("ratio", default=1.0),
        p=entries.number("p", default=default_p),
    )
    entries.finish()
    return structure


def _wrong_type(name: str, value: object) -> PepitaError:
    text = json.dumps(value)[:_MOST_CHARACTERS_SHOWN]
    return PepitaError("'{name}' cannot be {value}.", name=name, value=text)
