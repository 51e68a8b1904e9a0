"""Replaces several files so that, if one fails, all are as they were."""

from __future__ import annotations

import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Callable

from ....core.messages import PepitaError


class Replacement:
    """A context that replaces and removes files, and undoes it all if it ends with an error.

    On Windows, a raster that QGIS shows can be written to, but neither renamed nor removed. Such
    a file is written over where it is.
    """

    def __init__(self, backup_folder_for: Callable[[Path], Path]) -> None:
        """`backup_folder_for` gives an empty folder, in which a file waits to be put back."""
        self._backup_folder_for = backup_folder_for
        self._changes: list[tuple[Path, Path | None]] = []
        """Each path that was changed, with the backup of its earlier file if it had one."""
        self.stranded: list[Path] = []
        """The backups that could not be put back."""

    def put(self, new: Path, target: Path) -> None:
        """Moves `new` to `target`. It takes the permissions of the file that it replaces."""
        if target.exists():
            with suppress(OSError):
                shutil.copymode(target, new)
        self._back_up(target)
        _move(new, target)

    def remove(self, target: Path) -> None:
        """Removes a file, or empties one that cannot be removed."""
        self._back_up(target)
        try:
            target.unlink(missing_ok=True)
        except PermissionError:
            os.truncate(target, 0)

    def _back_up(self, target: Path) -> None:
        backup = None
        if target.exists():
            backup = self._backup_folder_for(target) / target.name
            _move(target, backup)
        self._changes.append((target, backup))

    def _undo(self) -> None:
        for target, backup in reversed(self._changes):
            try:
                if backup is not None:
                    _move(backup, target, copy_after=OSError)
                elif target.is_dir():
                    shutil.rmtree(target)
                else:
                    target.unlink(missing_ok=True)
            except OSError:
                if backup is not None:
                    self.stranded.append(backup)

    def __enter__(self) -> Replacement:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure is not None:
            self._undo()
        if self.stranded:
            raise PepitaError(
                "The outputs could not be written, nor the earlier files put back. They are safe "
                "as: {paths}.",
                paths=[str(backup) for backup in self.stranded],
            )


def _move(source: Path, target: Path, copy_after: type[OSError] = PermissionError) -> None:
    """Renames `source` to `target`. If that raises `copy_after`, it copies the contents instead.

    It also copies unless one file lies in a folder right beside the other. On Windows, a file that
    was renamed from afar would bring that folder's permissions.
    """
    if source.parent.parent == target.parent or target.parent.parent == source.parent:
        with suppress(copy_after):
            os.replace(source, target)
            return
    mode = "r+b" if target.exists() else "wb"
    with source.open("rb") as source_file, target.open(mode) as target_file:
        shutil.copyfileobj(source_file, target_file)
        target_file.truncate()
