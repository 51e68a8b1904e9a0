"""File names made from users' text, which must be safe on every system."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Collection, Iterable
from pathlib import Path

from .paths import WINDOWS_DEVICES
from .seals import is_sealed

# In characters. A longer stem keeps more of the text, but brings a path nearer to Windows' limit.
_LONGEST_STEM = 60


def safe_stem(text: str) -> str:
    """The text as a file name without its extension: letters, digits, dashes and underscores.

    Accents are dropped, since Windows programs trip on them.
    """
    decomposed = unicodedata.normalize("NFKD", text)
    unaccented = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    stem = re.sub(r"[^\w-]+", "_", unaccented)[:_LONGEST_STEM].strip("_-") or "map"
    return f"{stem}_" if WINDOWS_DEVICES.fullmatch(stem) else stem


class FileNames:
    """Gives out names in one folder that differ even where capitals do not count."""

    def __init__(self, folder: str | Path, taken: Iterable[str | Path] = ()) -> None:
        self._folder = Path(folder)
        self._taken = {_caseless_path(path) for path in taken}
        self.spared: list[str] = []
        """The names of files that were in the way, and are not Pepita's to replace."""

    def claim(self, text: str, endings: Collection[str]) -> list[str]:
        """A path for each ending, all with one stem made from `text` and numbered if need be.

        Files that are there are replaced only if they still bear their seal.
        """
        stem = safe_stem(text)
        paths = self._paths(stem, endings)
        number = 1
        while not self._try_claiming(paths):
            number += 1
            paths = self._paths(f"{stem}_{number}", endings)
        return paths

    def _paths(self, stem: str, endings: Collection[str]) -> list[str]:
        return [str(self._folder / f"{stem}{ending}") for ending in endings]

    def _try_claiming(self, paths: list[str]) -> bool:
        """Takes these paths if all are free, and says whether it did."""
        caseless_paths = {_caseless_path(path) for path in paths}
        if caseless_paths & self._taken:
            return False
        existing = [path for path in paths if os.path.lexists(path)]
        if existing and not is_sealed([Path(path) for path in paths]):
            self.spared += [Path(path).name for path in existing]
            return False
        self._taken |= caseless_paths
        return True


def _caseless_path(path: str | Path) -> str:
    return os.path.realpath(path).casefold()
