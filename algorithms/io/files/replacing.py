"""Replaces several files so that, if one fails, all are as they were."""

from __future__ import annotations

import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any, Callable

from ....core.messages import PepitaError


class Replacement:
    """On Windows, a raster that QGIS shows can be written to, but neither renamed nor removed. Such
    a file is written over where it is."""

    def __init__(self, folder_for: Callable[[Path], Path]) -> None:
        """It gives an empty folder, where an earlier file waits in case it must be put back."""
        self._folder_for, self._done = folder_for, list[tuple[Path, Any]]()
        self.stranded: list[Path] = []
        """Earlier files that could not be put back."""

    def put(self, new: Path, target: Path) -> None:
        if target.exists():
            with suppress(OSError):
                shutil.copymode(target, new)
        self._set_aside(target)
        _move(new, target)

    def remove(self, target: Path) -> None:
        self._set_aside(target)
        try:
            target.unlink(missing_ok=True)
        except PermissionError:
            os.truncate(target, 0)

    def _set_aside(self, target: Path) -> None:
        kept = self._folder_for(target) / target.name if target.exists() else None
        if kept is not None:
            _move(target, kept)
        self._done.append((target, kept))

    def __enter__(self) -> Replacement:
        return self

    def __exit__(self, failure: Any, *_: Any) -> None:
        for target, kept in reversed(self._done) if failure else ():
            try:
                if kept is not None:
                    _move(kept, target, OSError)
                elif target.is_dir():
                    shutil.rmtree(target)
                else:
                    target.unlink(missing_ok=True)
            except OSError:
                self.stranded += [kept] if kept else []
        if self.stranded:
            raise PepitaError(
                "The outputs could not be written, nor the earlier files put back. They are safe "
                "as: {paths}.",
                paths=list(map(str, self.stranded)),
            )


def _move(source: Path, target: Path, copy_after: type[OSError] = PermissionError) -> None:
    """Or copies. On Windows, a file renamed from afar would bring that folder's permissions."""
    if source.parent.parent == target.parent or target.parent.parent == source.parent:
        with suppress(copy_after):
            os.replace(source, target)
            return
    with source.open("rb") as new, target.open("r+b" if target.exists() else "wb") as old:
        shutil.copyfileobj(new, old)
        old.truncate()
