"""Texts for users, kept as a template and its values so that the caller can translate them."""

from __future__ import annotations

import importlib
import math
import numbers
import warnings
from collections.abc import Sequence
from types import ModuleType
from typing import Any, Callable


def phrase(text: str) -> str:
    """Marks a text for the catalogue without translating it yet."""
    return text


def format_number(value: float, digits: int = 4, point: str = ".") -> str:
    """A number to `digits` significant figures, or to the unit when it has more than that."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "-∞"
    if isinstance(value, numbers.Integral) or 10 ** (digits - 1) <= abs(value) < 1e12:
        return str(round(value))
    return f"{value + 0.0:.{digits}g}".replace(".", point)


class Message:
    """Something to tell the user. Values are numbers, users' text, messages or lists of them."""

    def __init__(self, template: str, /, **values: Any) -> None:
        self.template = template
        self.values = values

    def render(self, translate: Callable[[str], str] = str, point: str = ".") -> str:
        def show(value: Any) -> str:
            if isinstance(value, Message):
                return value.render(translate, point)
            if isinstance(value, (list, tuple)):
                return (", " if point == "." else "; ").join(map(show, value))
            if isinstance(value, numbers.Real):
                return format_number(value, point=point)  # type: ignore[arg-type]
            return str(value)

        return translate(self.template).format(**{k: show(v) for k, v in self.values.items()})

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.render()!r})"


class Caution(Message):
    """A message that should make the user look twice: it is shown as a warning."""


class PepitaError(Message, ValueError):
    """The request cannot work. The message names the cause and, where there is one, the cure.

    Parameters
    ----------
    template : str
        The text in English, with names in braces, which the plugin translates.
    values : keywords
        What goes in the braces.

    Examples
    --------
    >>> from pepita.core import PepitaError, Structure
    >>> try:
    ...     Structure("spherical", psill=1, range=-5)
    ... except PepitaError as error:
    ...     print(error)
    'range' must be above zero, not -5.
    """

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.template,), self.__dict__


class PepitaWarning(UserWarning):
    """Carries a `Caution` through Python's warnings, for scripts."""


def first_few(items: Sequence[Any], most: int = 5) -> list[Any]:
    """The start of a list that may be too long for a sentence."""
    return [*items[:most], "..."] if len(items) > most else list(items)


def missing_package(name: str) -> PepitaError:
    return PepitaError(
        "This needs the Python package {name}, which is missing. Install it and restart QGIS. "
        "Windows: tick python3-{name} in the OSGeo4W Setup. Debian or Ubuntu: "
        "sudo apt install python3-{name}. Elsewhere, with QGIS's own Python: "
        "python3 -m pip install {name}",
        name=name,
    )


def require(module: str) -> ModuleType:
    """Imports a package that some QGIS installers leave out, or says how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise missing_package(module.partition(".")[0]) from error


def warn(*notes: Message) -> None:
    """For a script: the cautions among these, as warnings on its own line."""
    for note in notes:
        if isinstance(note, Caution):
            warnings.warn(PepitaWarning(note), stacklevel=3)
