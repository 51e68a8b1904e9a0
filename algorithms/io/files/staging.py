"""Writes files beside their destinations and moves them in only when all are whole."""

from __future__ import annotations

import errno
import filecmp
import os
import secrets
import shutil
import tempfile
from collections.abc import Hashable, Iterable
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path
from typing import Any, Callable

from ....core.messages import PepitaError
from .paths import bad_name, cannot_write, check_name, identity, real
from .replacing import Replacement
from .sidecars import DATABASES, derived, parts

Transaction = Callable[[Path], AbstractContextManager[Any]]
"""Given a draft: entering it prepares the change, and leaving it without an error commits."""
# Windows stops at 259 characters, and a draft's sidecars add to its name.
_LONGEST_DRAFT = 240


def two_outputs(path: str | Path) -> PepitaError:
    return PepitaError(
        "Two outputs would be written to '{path}'. Give each its own file.", path=str(path)
    )


def replaces_input(path: str | Path) -> PepitaError:
    return PepitaError(
        "Writing to '{path}' would replace an input, or one of its files. Give the output "
        "another name.",
        path=str(path),
    )


def replaces_other(path: str | Path, other: Path) -> PepitaError:
    return PepitaError(
        "Writing '{path}' would also write '{other}', which is not its own. Give the output "
        "another name.",
        path=str(path),
        other=other.name,
    )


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
        self._drafts: dict[Path, tuple[Path, Path]] = {}
        """For each real path: its draft, and the path as it was named."""
        self._transactions: dict[Hashable, tuple[Path, Transaction]] = {}
        self._last: list[Callable[[], None]] = []
        self._inputs, self._spared = set[Hashable](), set[Hashable]()
        self._scratch, self._new_folders = list[Path](), list[Path]()

    def protect(self, inputs: Iterable[str | Path]) -> None:
        """An output that would replace one of these is refused."""
        self._inputs.update(map(identity, inputs))

    def spare(self, shared: Path) -> None:
        """It stays as it is, and serves the output too."""
        self._spared.add(identity(shared))

    def path_for(self, destination: str | Path, shared: bool = False) -> Path:
        """Where to write a file for now. Files written beside it move with it."""
        check_name(destination)
        # Through any link, so that the link stays one.
        target = real(destination)
        if target in self._drafts and not shared:
            raise two_outputs(target)
        if target not in self._drafts:
            self.check_writable(destination)
            draft = self._folder_for(target) / target.name
            self._drafts[target] = draft, Path(destination).absolute()
        return self._drafts[target][0]

    def draft_of_change(self, destination: str | Path, transaction: Transaction) -> Path:
        """For a database that is changed where it is. All changes to one share a draft."""
        if (key := identity(destination)) not in self._transactions:
            target = real(destination)
            self._transactions[key] = self._folder_for(target) / target.name, transaction
        return self._transactions[key][0]

    def at_last(self, step: Callable[[], None]) -> None:
        """For a change that cannot be undone. If it fails, the files are put back."""
        self._last.append(step)

    def write_text(self, destination: str | Path, text: str) -> None:
        try:
            self.path_for(destination).write_bytes(text.encode("utf-8"))
        except OSError as error:
            raise cannot_write(destination, error) from error

    def check_writable(self, destination: str | Path) -> None:
        """Refuses now what would fail after the work is done."""
        check_name(destination)
        if str(destination).startswith("/vsi") or os.path.isdir(destination):
            raise PepitaError(
                "'{path}' is a folder or a virtual path. Give a file name.", path=str(destination)
            )
        target = real(destination)
        if self._inputs.intersection(map(identity, [target, *parts(target)])):
            raise replaces_input(destination)
        for file in (target, *filter(os.path.exists, (*parts(target), *derived(target)))):
            try:
                self._make_folder(file.parent)
                _try_writing(file)
            except OSError as error:
                ill_named = error.errno in (errno.ENAMETOOLONG, errno.EINVAL, errno.ENOENT)
                raise (bad_name if ill_named else cannot_write)(file, error) from error
        self._folder_for(target)
        self._scratch.pop().rmdir()

    def discard(self, destination: str | Path) -> None:
        """Gives up on one file, and leaves any earlier one as it is."""
        self._drafts.pop(real(destination), None)

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, failure: Any, *_: Any) -> None:
        replacement = Replacement(self._folder_for)
        try:
            if failure is None:
                self._commit(replacement)
        finally:
            # A folder that holds the only copy of an earlier file stays.
            for folder in set(self._scratch) - {path.parent for path in replacement.stranded}:
                shutil.rmtree(folder, ignore_errors=True)
            for folder in reversed(self._new_folders):
                with suppress(OSError):
                    folder.rmdir()

    def _commit(self, replacement: Replacement) -> None:
        """From what is easiest to undo to what is hardest."""
        # A file may have been opened, or made, while the work went on.
        for _, name in self._drafts.values():
            self.check_writable(name)
        with replacement:
            for target, (draft, name) in self._drafts.items():
                try:
                    self._move_in(replacement, draft.parent, target, name)
                except OSError as error:
                    raise cannot_write(target, error) from error
            for step in self._last:
                step()
            with ExitStack() as prepared:
                for draft, transaction in self._transactions.values():
                    prepared.enter_context(transaction(draft))

    def _move_in(self, replacement: Replacement, folder: Path, target: Path, name: Path) -> None:
        made = {target.with_name(file.name): file for file in folder.iterdir()}
        for path, file in made.items():
            if identity(path) in self._inputs:
                raise replaces_input(name)
            own = target.exists() or path in derived(target) or identity(path) in self._spared
            if path.exists() and not own and not filecmp.cmp(path, file, False):
                raise replaces_other(name, path)
        # The name may lead to the same files by a link, to the file or to its folder.
        earlier = [file for own in (target, name) for file in derived(own)]
        earlier += [file for own in (target, name) for file in parts(own) if own.exists()]
        for path, file in made.items():
            if identity(path) not in self._spared:
                replacement.put(file, path)
        kept = {*map(identity, made), *self._spared, *self._inputs}
        for file in earlier:
            if os.path.isfile(file) and identity(file) not in kept:
                replacement.remove(file)

    def _folder_for(self, target: Path) -> Path:
        """An empty one that is removed at the end: beside the target, unless the path is long."""
        near, far = target.parent, real(tempfile.gettempdir())
        long = len(str(near / ".pepita0000" / target.name)) > _LONGEST_DRAFT
        parent = min(near, far, key=lambda own: len(str(own))) if long else near
        while True:
            # Not mkdtemp: on Windows, what is made in its folder can be read by its creator alone.
            folder = parent / f".pepita{secrets.token_hex(2)}"
            try:
                folder.mkdir()
            except FileExistsError:
                continue
            except OSError as error:
                raise cannot_write(target, error) from error
            self._scratch.append(folder)
            return folder

    def _make_folder(self, folder: Path) -> None:
        self._new_folders += reversed([f for f in (folder, *folder.parents) if not f.exists()])
        folder.mkdir(parents=True, exist_ok=True)


def _try_writing(file: Path) -> None:
    if not file.exists():
        file.touch(exist_ok=False)
        file.unlink()
        return
    # Renaming would replace a read-only file, or fail late on one that Excel has open.
    file.open("r+b").close()
    # One that cannot be renamed is written over where it is, which would corrupt a database.
    if file.suffix.lower() in DATABASES:
        os.replace(file, file)
