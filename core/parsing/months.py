"""The names of months, in the languages that tables come in."""

from __future__ import annotations

import unicodedata

# English, Portuguese, Spanish, French and German, without accents.
_NAMES = (
    "january janeiro enero janvier januar",
    "february fevereiro febrero fevrier februar",
    "march marco marzo mars marz mrz",
    "april abril avril",
    "may maio mayo",
    "june junho junio juin",
    "july julho julio juillet",
    "august agosto aout",
    "september setembro septiembre setiembre septembre",
    "october outubro octubre octobre oktober",
    "november novembro noviembre novembre",
    "december dezembro diciembre decembre dezember",
)
# With fewer letters, the symbols N, S, Fe, Se, Ag and OC would be months.
_SHORTEST_ABBREVIATION = 3


def unaccented(text: str) -> str:
    """The text in lower case and without accents.

    >>> unaccented("Março"), unaccented("AÑO")
    ('marco', 'ano')
    """
    decomposed = unicodedata.normalize("NFD", text.lower())
    return "".join(sign for sign in decomposed if not unicodedata.combining(sign))


def month_named(word: str) -> int:
    """The month, from 1, that has this name or abbreviation. It is 0 for any other word.

    >>> month_named("Set."), month_named("diciembre"), month_named("Se"), month_named("jui")
    (9, 12, 0, 0)
    """
    months = _MONTHS_OF_ABBREVIATION.get(unaccented(word).removesuffix("."), set())
    return min(months) if len(months) == 1 else 0


def _abbreviations() -> dict[str, set[int]]:
    """Each start of a name that is long enough, and the months that it fits."""
    months_of: dict[str, set[int]] = {}
    for month, names in enumerate(_NAMES, start=1):
        for name in names.split():
            for length in range(_SHORTEST_ABBREVIATION, len(name) + 1):
                months_of.setdefault(name[:length], set()).add(month)
    return months_of


_MONTHS_OF_ABBREVIATION = _abbreviations()
