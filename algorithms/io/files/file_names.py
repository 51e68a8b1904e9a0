"""File names made from users' text, which must be safe on every system."""

from __future__ import annotations

import itertools
import os
import re
import unicodedata
from collections.abc import Collection, Iterable
from pathlib import Path

from .paths import DEVICES
from .seals import is_sealed

_LONGEST = 60


def safe_stem(text: str) -> str:
    """Letters, digits, dashes and underscores. Accents go, since Windows programs trip on them."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    stem = re.sub(r"[^\w-]+", "_", bare)[:_LONGEST].strip("_-") or "map"
    return f"{stem}_" if DEVICES.fullmatch(stem) else stem


class FileNames:
    """Gives out names in one folder that differ even where capitals do not count."""

    def __init__(self, folder: str | Path, taken: Iterable[str | Path] = ()) -> None:
        self._folder, self._taken = Path(folder), set(map(_key, taken))
        self.spared: list[str] = []
        """Files that were in the way, and are not Pepita's to replace."""

    def claim(self, text: str, endings: Collection[str]) -> list[str]:
        """A path for each ending, all with one stem, which is numbered if need be.

        Files that are there are replaced only if they still bear their seal.
        """
        stem = safe_stem(text)
        stems = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
        sets = ([str(self._folder / f"{own}{ending}") for ending in endings] for own in stems)
        paths = next(filter(self._free, sets))
        self._taken.update(map(_key, paths))
        return paths

    def _free(self, paths: list[str]) -> bool:
        if not self._taken.isdisjoint(map(_key, paths)):
            return False
        there = [path for path in paths if os.path.lexists(path)]
        if there and not is_sealed(list(map(Path, paths))):
            self.spared += [Path(path).name for path in there]
            return False
        return True


def _key(path: str | Path) -> str:
    return os.path.realpath(path).casefold()
