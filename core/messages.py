"""Texts for users, kept as a template and its values so that the caller can translate them."""

from __future__ import annotations

import copy
import math
import numbers
import warnings
from collections.abc import Collection, Sequence
from typing import Any, Callable, TypeVar

Element = TypeVar("Element")
AnyMessage = TypeVar("AnyMessage", bound="Message")

# From here on a number is written with an exponent: all its digits would be too many to read.
_LARGEST_IN_FULL = 1e12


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

    def without_remedies(self: AnyMessage, texts: Collection[str]) -> AnyMessage:
        """A copy without the remedies that have one of these texts in English."""
        shorter = copy.copy(self)
        shorter.remedies = tuple(remedy for remedy in self.remedies if str(remedy) not in texts)
        return shorter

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
    any algorithm that it sends the user to, and `cures` says that the trouble cannot arise there.
    """

    def __init__(
        self, template: str, /, needs: str = "", step: str = "", cures: bool = False, **values: Any
    ) -> None:
        super().__init__(template, **values)
        self.needs = needs.split()
        self.step = step
        self.cures = cures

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


def warn(*notes: Message) -> None:
    """Issues each `Caution` among the notes as a Python warning, on the line of the user's call."""
    for note in notes:
        if isinstance(note, Caution):
            warnings.warn(PepitaWarning(note), stacklevel=3)
