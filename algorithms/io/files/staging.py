"""Writes files beside their destinations and moves them in only when all are whole."""

from __future__ import annotations

import os
import secrets
import shutil
import tempfile
from pathlib import Path
from typing import Any, Callable

from ....core.messages import PepitaError
from .replacing import Replacement

# Statistics, masks and overviews of a replaced raster would otherwise be shown for the new one.
# So would the journal of a replaced GeoPackage be replayed into the new one.
_STALE_SIDECARS = (".aux.xml", ".aux", ".ovr", ".ovr.aux.xml", ".msk", ".msk.ovr", "-wal", "-shm")
_COMPANIONS = {
    ".shp": (".shx", ".dbf", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx"),
    ".asc": (".prj",),
    ".bil": (".hdr", ".prj"),
    ".sdat": (".sgrd", ".prj"),
}
# Writing over one of these while a program has it open would corrupt it.
_DATABASES = (".gpkg", ".sqlite")


class WriteError(PepitaError):
    """The fault is the disk's, and not the data's."""


def cannot_write(path: str | Path, reason: object) -> PepitaError:
    return WriteError(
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
    """A context whose files all replace the earlier ones, or after an error or cancel none does."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}
        self._names: dict[Path, Path] = {}
        self._scratch: list[Path] = []
        self._last: list[Callable[[], None]] = []

    def path_for(self, destination: str | Path) -> Path:
        """Where to write a file for now. Files written beside it move with it."""
        # Through any link, so that the link stays one.
        target = Path(os.path.realpath(destination))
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
                # Renaming would replace a read-only file, or fail late on one that Excel has open.
                target.open("r+b").close()
                if target.suffix.lower() in _DATABASES:
                    os.replace(target, target)
            self._folders[target] = self.folder_beside(target)
        except OSError as error:
            raise cannot_write(target, error) from error
        self._names[target] = Path(destination).absolute()
        return self._folders[target] / target.name

    def folder_beside(self, target: Path) -> Path:
        """An empty one, that is removed at the end."""
        # Not mkdtemp: on Windows, what is made in its folder can be read by its creator alone.
        folder = target.with_name(f".pepita-{secrets.token_hex(6)}")
        folder.mkdir(parents=True)
        self._scratch.append(folder)
        return folder

    def write_text(self, destination: str | Path, text: str) -> None:
        try:
            self.path_for(destination).write_bytes(text.encode("utf-8"))
        except OSError as error:
            raise cannot_write(destination, error) from error

    def check_writable(self, destination: str | Path) -> None:
        """Refuses now what would fail after the work is done."""
        self.path_for(destination)
        self.discard(destination)

    def discard(self, destination: str | Path) -> None:
        """Gives up on one file, and leaves any earlier one as it is."""
        if folder := self._folders.pop(Path(os.path.realpath(destination)), None):
            shutil.rmtree(folder, ignore_errors=True)

    def at_last(self, step: Callable[[], None]) -> None:
        """For a change that cannot be undone. If it fails, the files are put back."""
        self._last.append(step)

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, failure: Any, *_: Any) -> None:
        replacement = Replacement()
        try:
            if failure is None:
                with replacement:
                    for target, folder in self._folders.items():
                        _move_in(replacement, folder, target, self._names[target])
                    for step in self._last:
                        step()
        finally:
            # A folder that holds the only copy of an earlier file stays.
            for folder in set(self._scratch) - {path.parent for path in replacement.stranded}:
                shutil.rmtree(folder, ignore_errors=True)


def _move_in(replacement: Replacement, folder: Path, target: Path, name: Path) -> None:
    try:
        made = {target.with_name(file.name): file for file in folder.iterdir()}
        for path, file in made.items():
            replacement.put(file, path)
        # The name may lead to the same files by a link, to the file or to its folder.
        for file in (*_sidecars(target), *_sidecars(name)):
            if file.exists() and not any(map(file.samefile, made)):
                replacement.remove(file, folder)
    except OSError as error:
        raise cannot_write(target, error) from error


def _sidecars(path: Path) -> list[Path]:
    found = [path.with_name(path.name + suffix) for suffix in _STALE_SIDECARS] + companions(path)
    # Erdas pyramids take the name without its extension, and name their own raster inside.
    pyramids = path.with_suffix(".aux")
    if pyramids.is_file() and pyramids != path:
        with pyramids.open("rb") as file:
            found += [pyramids] * (os.fsencode(path.name) + b"\0" in file.read(1 << 20))
    return [file for file in found if file.is_file()]
