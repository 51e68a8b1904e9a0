"""Texts for users, kept as a template and its values so that the caller can translate them."""

from __future__ import annotations

import copy
import importlib
import math
import numbers
import os
import sys
import threading
import warnings
from collections.abc import Collection, Sequence
from types import ModuleType
from typing import Any, Callable, TypeVar

Element = TypeVar("Element")
AnyMessage = TypeVar("AnyMessage", bound="Message")

# From here on a number is written with an exponent: all its digits would be too many to read.
_LARGEST_IN_FULL = 1e12
# The packages that installers know by another name than Python does.
_INSTALLED_AS = {"osgeo": "gdal", "mpl_toolkits": "matplotlib"}
# In characters, of a package's own error. A longer one would bury the remedy.
_LONGEST_REASON = 300
# The first error of each module that is broken. A second attempt may fail for another reason.
_import_errors: dict[str, str] = {}
# Two threads that import parts of one package at once can each find the other's half made.
_IMPORTING = threading.RLock()


def phrase(text: str) -> str:
    """Marks a text for the catalogue without translating it yet."""
    return text


def format_number(value: float, digits: int = 4, point: str = ".") -> str:
    """Writes a number to `digits` significant figures, or to the unit when it has more than that.

    `point` is the decimal mark.
    """
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if isinstance(value, numbers.Integral) or 10 ** (digits - 1) <= abs(value) < _LARGEST_IN_FULL:
        return str(round(value))
    # Adding zero turns -0.0 into 0.0.
    return f"{value + 0.0:.{digits}g}".replace(".", point)


class Message:
    """Something to tell the user: a template in English, and the values of its placeholders.

    The values are numbers, users' text, other messages, or lists of those.
    """

    remedies: tuple[Remedy, ...] = ()
    """The sentences that follow it, and say what to do."""

    def __init__(self, template: str, /, **values: Any) -> None:
        self.template = template
        self.values = values

    def advising(self: AnyMessage, *remedies: Remedy) -> AnyMessage:
        """A copy that ends with these remedies too."""
        advised = copy.copy(self)
        advised.remedies = (*self.remedies, *remedies)
        return advised

    def for_form(
        self: AnyMessage, settings: Collection[str], steps: Collection[str] = ()
    ) -> AnyMessage:
        """A copy with only the remedies that a form with these settings lets its user follow.

        `steps` are the ids of the algorithms whose work the run does, which none should advise.
        """

        def fitted(value: object) -> object:
            if isinstance(value, Message):
                return value.for_form(settings, steps)
            if isinstance(value, (list, tuple)):
                return [fitted(element) for element in value]
            return value

        shown = copy.copy(self)
        shown.values = {name: fitted(value) for name, value in self.values.items()}
        shown.remedies = tuple(remedy for remedy in self.remedies if remedy.suits(settings, steps))
        return shown

    def render(self, translate: Callable[[str], str] = str, point: str = ".") -> str:
        """The finished text, translated, with `point` as the decimal mark."""
        list_separator = ", " if point == "." else "; "

        def as_text(value: object) -> str:
            if isinstance(value, Message):
                return value.render(translate, point)
            if isinstance(value, (list, tuple)):
                return list_separator.join(as_text(element) for element in value)
            if isinstance(value, numbers.Real):
                return format_number(value, point=point)  # type: ignore[arg-type]
            return str(value)

        template = translate(self.template)
        texts = {name: as_text(value) for name, value in self.values.items()}
        remedies = [remedy.render(translate, point) for remedy in self.remedies]
        return " ".join([template.format(**texts), *remedies])

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.render()!r})"


class Remedy(Message):
    """A sentence of advice that only some forms can follow. The others leave it out.

    `needs` has the names of the parameters that it speaks of, parted by spaces. `step` is the id of
    any algorithm that it sends the user to.
    """

    def __init__(self, template: str, /, needs: str = "", step: str = "", **values: Any) -> None:
        super().__init__(template, **values)
        self.needs = needs.split()
        self.step = step

    def suits(self, settings: Collection[str], steps: Collection[str]) -> bool:
        """Whether a form with these settings can follow it, in a run that takes these steps."""
        return self.step not in steps and all(setting in settings for setting in self.needs)


class Caution(Message):
    """A message that should make the user look twice: it is shown as a warning."""


class Detail(Message):
    """A message that explains how a result was reached: a report has it, and the log does not."""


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

    def __reduce__(self) -> tuple[type[PepitaError], tuple[str], dict[str, Any]]:
        """Lets the error be pickled with its values, so that it can come back from a worker."""
        return type(self), (self.template,), self.__dict__


class PepitaWarning(UserWarning):
    """Carries a `Caution` through Python's warnings, for scripts."""


def first_few(items: Sequence[Element], most: int = 5) -> list[Element | str]:
    """The start of a list that may be too long for a sentence."""
    return [*items[:most], "..."] if len(items) > most else list(items)


def require(module: str) -> ModuleType:
    """Imports a module of another package. If that fails, the error gives the cause and remedy."""
    package = module.partition(".")[0]
    name = _INSTALLED_AS.get(package, package)
    if module not in _import_errors:
        try:
            with _IMPORTING:
                importlib.import_module(package)
                return importlib.import_module(module)
        # A binary that was built for another numpy or system raises all kinds.
        except Exception as error:
            if isinstance(error, ModuleNotFoundError) and error.name == package:
                raise PepitaError(
                    "This needs the Python package {name}, which is missing. {remedy}",
                    name=name,
                    remedy=_how_to_install(name),
                ) from error
            _import_errors[module] = _root_cause(error)
    raise PepitaError(
        "This needs {module}, of the Python package {name}, which is installed but does not load "
        "({reason}). {remedy}",
        module=module,
        name=name,
        reason=_import_errors[module],
        remedy=_how_to_repair(name),
    )


def _root_cause(error: BaseException) -> str:
    """The error that started a failed import, on one line. Packages wrap it in pages of advice."""
    while True:
        wrapped = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
        # A module that was not found may be only a first try, which the package got over.
        if wrapped is None or (isinstance(wrapped, ModuleNotFoundError) and not error.__cause__):
            break
        error = wrapped
    text = " ".join(f"{type(error).__name__}: {error}".split())
    if len(text) <= _LONGEST_REASON:
        return text
    # A linker's error starts with a long path, and ends with what it lacks.
    half = _LONGEST_REASON // 2
    return f"{text[:half]} ... {text[-half:]}"


def _installer() -> str:
    """What installed this Python: "conda", "flatpak", or else the value of `sys.platform`."""
    if os.path.isdir(os.path.join(sys.prefix, "conda-meta")):
        return "conda"
    return "flatpak" if "FLATPAK_ID" in os.environ else sys.platform


def _how_to_install(name: str) -> Message:
    installer = _installer()
    if installer == "darwin":
        return Message("Update QGIS, whose installer for the Mac brings it.")
    if installer == "win32":
        return Message(
            "Tick python3-{name} in the OSGeo4W Setup, or update QGIS. Then restart QGIS.",
            name=name,
        )
    commands = {
        "conda": f"conda install -c conda-forge {name}",
        "flatpak": f"flatpak run --command=pip3 org.qgis.qgis install --user {name}",
    }
    if installer in commands:
        return Message("Run this, and restart QGIS: {command}", command=commands[installer])
    return Message(
        "Install it with the system's package manager, and restart QGIS. On Debian or Ubuntu: "
        "sudo apt install python3-{name}",
        name=name,
    )


def _how_to_repair(name: str) -> Message:
    installer = _installer()
    if installer == "darwin":
        return Message("Update QGIS, whose installer for the Mac replaces it.")
    if installer == "win32":
        return Message(
            "If you added numpy or {name} with pip, remove that copy. Otherwise update QGIS, or "
            "reinstall python3-{name} in the OSGeo4W Setup. Then restart QGIS.",
            name=name,
        )
    commands = {
        "conda": f"conda install -c conda-forge --force-reinstall {name}",
        "flatpak": f"flatpak run --command=pip3 org.qgis.qgis install --user --upgrade {name}",
    }
    if installer in commands:
        return Message("Run this, and restart QGIS: {command}", command=commands[installer])
    return Message(
        "If you added numpy or {name} with pip, remove that copy. Otherwise reinstall it, and "
        "restart QGIS. On Debian or Ubuntu: sudo apt install --reinstall python3-{name}",
        name=name,
    )


def warn(*notes: Message) -> None:
    """Issues each `Caution` among the notes as a Python warning, on the line of the user's call."""
    for note in notes:
        if isinstance(note, Caution):
            warnings.warn(PepitaWarning(note), stacklevel=3)
