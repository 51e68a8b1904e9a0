"""Writes files beside their destinations and moves them in only when all are whole."""

from __future__ import annotations

import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

from ...core.messages import PepitaError

# Statistics and overviews of a replaced raster would otherwise be shown for the new one.
# So would the journal of a replaced GeoPackage be replayed into the new one.
_STALE_SIDECARS = (".aux.xml", ".ovr", "-wal", "-shm")
_COMPANIONS = {
    ".shp": (".shx", ".dbf", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx"),
    ".asc": (".prj",),
    ".bil": (".hdr", ".prj"),
    ".sdat": (".sgrd", ".prj"),
}


def cannot_write(path: str | Path, reason: object) -> PepitaError:
    return PepitaError(
        "'{path}' could not be written ({reason}). Check that the folder is writable, that the "
        "disk has room and that no other program has the file open.",
        path=str(path),
        reason=getattr(reason, "strerror", None) or reason,
    )


def companions(path: Path) -> list[Path]:
    """The files of the same name that belong with this one."""
    return [path.with_suffix(suffix) for suffix in _COMPANIONS.get(path.suffix.lower(), ())]


def check_room(staged: Path, destination: str) -> None:
    """Some drivers drop their last buffer unreported. A disk that takes more was not full."""
    try:
        with tempfile.TemporaryFile(dir=staged.parent, buffering=0) as probe:
            probe.write(bytes(4096))
    except OSError as error:
        raise cannot_write(destination, error) from error


class Staging:
    """A context in which an error or a cancel leaves earlier files whole and no partial one."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}

    def path_for(self, destination: str | Path) -> Path:
        """Where to write a file for now. Files written beside it move with it."""
        target = Path(destination).absolute()
        if target in self._folders:
            raise PepitaError(
                "Two outputs would be written to '{path}'. Give each its own file.",
                path=str(target),
            )
        if str(destination).startswith("/vsi") or os.path.isdir(target):
            raise PepitaError(
                "'{path}' is a folder or a virtual path. Give a file name.", path=str(destination)
            )
        try:
            if target.is_file():
                # Renaming would replace a read-only file, and on Windows fail late on an open one.
                target.open("r+b").close()
            target.parent.mkdir(parents=True, exist_ok=True)
            self._folders[target] = Path(tempfile.mkdtemp(prefix=".pepita-", dir=target.parent))
        except OSError as error:
            raise cannot_write(target, error) from error
        return self._folders[target] / target.name

    def write_text(self, destination: str | Path, text: str) -> None:
        try:
            self.path_for(destination).write_bytes(text.encode("utf-8"))
        except OSError as error:
            raise cannot_write(destination, error) from error

    def check_writable(self, destination: str | Path) -> None:
        """Refuses now what would fail after the work is done."""
        self.path_for(destination)
        self._folders.pop(Path(destination).absolute()).rmdir()

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, failure: Any, *_: Any) -> None:
        try:
            if failure is None:
                for target, folder in self._folders.items():
                    _move_in(folder, target)
        finally:
            for folder in self._folders.values():
                shutil.rmtree(folder, ignore_errors=True)


def _move_in(folder: Path, target: Path) -> None:
    try:
        os.replace(folder / target.name, target)
        for suffix in _STALE_SIDECARS:
            target.with_name(target.name + suffix).unlink(missing_ok=True)
        for companion in companions(target):
            companion.unlink(missing_ok=True)
        for sidecar in list(folder.iterdir()):
            os.replace(sidecar, target.with_name(sidecar.name))
    except OSError as error:
        raise cannot_write(target, error) from error
