"""Replaces several files so that, if one fails, all are as they were."""

from __future__ import annotations

import errno
import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from ....core.messages import PepitaError


class Replacement:
    """On Windows, a raster that QGIS shows can be written to, but neither renamed nor removed. Such
    a file is written over where it is."""

    def __init__(self) -> None:
        self._done: list[tuple[Path, Path | None]] = []
        self.stranded: list[Path] = []
        """Earlier files that could not be put back."""

    def put(self, new: Path, target: Path) -> None:
        if target.exists():
            with suppress(OSError):
                shutil.copymode(target, new)
        self._set_aside(target, new.parent)
        _move(new, target)

    def remove(self, target: Path, folder: Path) -> None:
        """It waits in `folder`, in case it must be put back."""
        self._set_aside(target, folder)
        if target.exists():
            with target.open("r+b") as file:
                file.truncate()

    def _set_aside(self, target: Path, folder: Path) -> None:
        kept = folder / f"earlier-{len(self._done)}-{target.name}" if target.exists() else None
        if kept is not None:
            try:
                os.replace(target, kept)
            except PermissionError:
                shutil.copyfile(target, kept)
            except OSError as error:
                if error.errno != errno.EXDEV:
                    raise
                # It is on another disk, as what lies beside a link may be.
                shutil.move(str(target), kept)
        self._done.append((target, kept))

    def __enter__(self) -> Replacement:
        return self

    def __exit__(self, failure: Any, *_: Any) -> None:
        for target, kept in reversed(self._done) if failure else ():
            try:
                if kept is None:
                    target.unlink(missing_ok=True)
                else:
                    _move(kept, target, OSError)
            except OSError:
                self.stranded += [kept] if kept else []
        if self.stranded:
            raise PepitaError(
                "The outputs could not be written, nor the earlier files put back. They are safe "
                "as: {paths}.",
                paths=list(map(str, self.stranded)),
            )


def _move(source: Path, target: Path, copy_after: type[OSError] = PermissionError) -> None:
    try:
        os.replace(source, target)
    except copy_after:
        with source.open("rb") as new, target.open("r+b" if target.exists() else "wb") as old:
            shutil.copyfileobj(new, old)
            old.truncate()
