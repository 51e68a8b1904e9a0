"""File names made from users' text, which must be safe on every system."""

from __future__ import annotations

import itertools
import os
import re
import unicodedata
from collections.abc import Collection, Iterable
from pathlib import Path

_LONGEST = 60
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def safe_stem(text: str) -> str:
    """Letters, digits, dashes and underscores. Accents go, since Windows programs trip on them."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    stem = re.sub(r"[^\w-]+", "_", bare)[:_LONGEST].strip("_-") or "map"
    return f"{stem}_" if _DEVICES.fullmatch(stem) else stem


class FileNames:
    """Gives out names in one folder that differ even where capitals do not count."""

    def __init__(self, folder: str | Path, taken: Iterable[str | Path] = ()) -> None:
        self._folder, self._taken = Path(folder), set(map(_key, taken))

    def claim(self, text: str, endings: Collection[str]) -> list[str]:
        """A path for each ending, all with one stem, which is numbered if need be."""
        stem = safe_stem(text)
        stems = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
        sets = ([str(self._folder / f"{own}{ending}") for ending in endings] for own in stems)
        paths = next(own for own in sets if self._taken.isdisjoint(map(_key, own)))
        self._taken.update(map(_key, paths))
        return paths


def _key(path: str | Path) -> str:
    return os.path.realpath(path).casefold()
