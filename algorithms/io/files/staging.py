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
from typing import Callable, NamedTuple

from ....core.messages import PepitaError
from .paths import bad_name, cannot_write, check_name, identity, real_path
from .replacing import Replacement
from .sidecars import DATABASES, derived_files, sidecar_files

Transaction = Callable[[Path], AbstractContextManager[None]]
"""A function from a draft to a context, which prepares a change and commits it on a clean exit."""
# Windows stops at 259 characters, and a draft's sidecars add to its name.
_LONGEST_DRAFT = 240


def two_outputs(path: str | Path) -> PepitaError:
    """The error for a file that two outputs would write."""
    return PepitaError(
        "Two outputs would be written to '{path}'. Give each its own file.", path=str(path)
    )


def replaces_input(path: str | Path) -> PepitaError:
    """The error for an output that would write over an input."""
    return PepitaError(
        "Writing to '{path}' would replace an input, or one of its files. Give the output "
        "another name.",
        path=str(path),
    )


def replaces_other(path: str | Path, foreign_file: Path) -> PepitaError:
    """The error for an output whose sidecar would write over a file of something else."""
    return PepitaError(
        "Writing '{path}' would also write '{other}', which is not its own. Give the output "
        "another name.",
        path=str(path),
        other=foreign_file.name,
    )


def check_room(staged: Path, destination: str) -> None:
    """Refuses a draft if its disk is full, since some drivers drop their last buffer unreported.

    A disk that takes one more block now was not full.
    """
    try:
        with tempfile.TemporaryFile(dir=staged.parent, buffering=0) as probe:
            probe.write(bytes(4096))
    except OSError as error:
        raise cannot_write(destination, error) from error


class _DraftFile(NamedTuple):
    """A file that is being written, to be moved in at the end."""

    draft: Path
    destination: Path
    """The path as the user named it, which may lead through a link."""


class Staging:
    """A context whose files all replace the earlier ones, or after an error or cancel none does.

    A destination is a path as the user named it, its target is the real path behind any link, and
    its draft is the file that is written meanwhile, in a scratch folder.
    """

    def __init__(self) -> None:
        self._files: dict[Path, _DraftFile] = {}
        """The files to move in, by their targets."""
        self._transactions: dict[Hashable, tuple[Path, Transaction]] = {}
        """For the `identity` of each database to change, its draft and what applies that."""
        self._irreversible_steps: list[Callable[[], None]] = []
        self._inputs: set[Hashable] = set()
        self._spared: set[Hashable] = set()
        self._scratch_folders: list[Path] = []
        self._new_folders: list[Path] = []
        """Folders that were made for outputs. Those that stay empty are removed again."""

    def protect(self, inputs: Iterable[str | Path]) -> None:
        """Marks files as inputs. An output that would replace one is refused."""
        self._inputs.update(identity(path) for path in inputs)

    def spare(self, shared: Path) -> None:
        """Marks a sidecar that an output shares with another dataset. It stays as it is."""
        self._spared.add(identity(shared))

    def path_for(self, destination: str | Path, shared: bool = False) -> Path:
        """The draft of a file: where to write it for now. Files written beside it move with it.

        Asking twice for one destination is an error, unless its draft is to be `shared`.
        """
        check_name(destination)
        # Through any link, so that the link stays one.
        target = real_path(destination)
        if target not in self._files:
            self.check_writable(destination)
            draft = self._new_scratch_folder(target) / target.name
            self._files[target] = _DraftFile(draft, Path(destination).absolute())
        elif not shared:
            raise two_outputs(target)
        return self._files[target].draft

    def draft_of_change(self, destination: str | Path, transaction: Transaction) -> Path:
        """The draft for a database that is changed where it is. All its changes share one."""
        database = identity(destination)
        if database not in self._transactions:
            target = real_path(destination)
            new_draft = self._new_scratch_folder(target) / target.name
            self._transactions[database] = new_draft, transaction
        draft, _ = self._transactions[database]
        return draft

    def at_last(self, step: Callable[[], None]) -> None:
        """Defers a step that cannot be undone until the files are in. If it fails, they go back."""
        self._irreversible_steps.append(step)

    def write_text(self, destination: str | Path, text: str) -> None:
        """Drafts a text file, in UTF-8."""
        try:
            self.path_for(destination).write_bytes(text.encode("utf-8"))
        except OSError as error:
            raise cannot_write(destination, error) from error

    def check_writable(self, destination: str | Path) -> None:
        """Refuses now a destination that would fail after the work is done."""
        check_name(destination)
        if str(destination).startswith("/vsi") or os.path.isdir(destination):
            raise PepitaError(
                "'{path}' is a folder or a virtual path. Give a file name.", path=str(destination)
            )
        target = real_path(destination)
        sidecars = sidecar_files(target)
        if any(identity(file) in self._inputs for file in (target, *sidecars)):
            raise replaces_input(destination)
        existing = [file for file in (*sidecars, *derived_files(target)) if os.path.exists(file)]
        for file in (target, *existing):
            try:
                self._make_folder(file.parent)
                _try_writing(file)
            except OSError as error:
                if error.errno in (errno.ENAMETOOLONG, errno.EINVAL, errno.ENOENT):
                    raise bad_name(file, error) from error
                raise cannot_write(file, error) from error
        # The draft will need a folder, so one is made and removed again.
        self._new_scratch_folder(target)
        self._scratch_folders.pop().rmdir()

    def discard(self, destination: str | Path) -> None:
        """Gives up on one file, and leaves any earlier one as it is."""
        self._files.pop(real_path(destination), None)

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        replacement = Replacement(self._new_scratch_folder)
        try:
            if failure is None:
                self._commit(replacement)
        finally:
            # A folder that holds the only copy of an earlier file stays.
            folders_to_keep = {backup.parent for backup in replacement.stranded}
            for folder in set(self._scratch_folders) - folders_to_keep:
                shutil.rmtree(folder, ignore_errors=True)
            for folder in reversed(self._new_folders):
                with suppress(OSError):
                    folder.rmdir()

    def _commit(self, replacement: Replacement) -> None:
        """Makes the changes, from the easiest to undo to the hardest: files, servers, databases."""
        # A file may have been opened, or made, while the work went on.
        for file in self._files.values():
            self.check_writable(file.destination)
        with replacement:
            for target, file in self._files.items():
                try:
                    self._move_in(replacement, file.draft.parent, target, file.destination)
                except OSError as error:
                    raise cannot_write(target, error) from error
            for step in self._irreversible_steps:
                step()
            # Every database is prepared before any is committed, on leaving the stack.
            with ExitStack() as prepared:
                for draft, transaction in self._transactions.values():
                    prepared.enter_context(transaction(draft))

    def _move_in(
        self, replacement: Replacement, draft_folder: Path, target: Path, destination: Path
    ) -> None:
        """Moves all that was written in a draft's folder, and removes the old file's remains."""
        drafts = {target.with_name(draft.name): draft for draft in draft_folder.iterdir()}
        for path, draft in drafts.items():
            self._check_replaceable(path, draft, target, destination)
        leftovers = _earlier_companions(target, destination)
        for path, draft in drafts.items():
            if identity(path) not in self._spared:
                replacement.put(draft, path)
        to_keep = {identity(path) for path in drafts} | self._spared | self._inputs
        for file in leftovers:
            if os.path.isfile(file) and identity(file) not in to_keep:
                replacement.remove(file)

    def _check_replaceable(self, path: Path, draft: Path, target: Path, destination: Path) -> None:
        """Refuses to put `draft` at `path` if that would change an input or an unrelated file."""
        if identity(path) in self._inputs:
            raise replaces_input(destination)
        belongs_to_output = (
            target.exists() or path in derived_files(target) or identity(path) in self._spared
        )
        if path.exists() and not belongs_to_output and not filecmp.cmp(path, draft, shallow=False):
            raise replaces_other(destination, path)

    def _new_scratch_folder(self, target: Path) -> Path:
        """Makes an empty folder that is removed at the end.

        It lies beside the target, or in the system's temporary folder if the path is long.
        """
        parent = target.parent
        temporary_folder = real_path(tempfile.gettempdir())
        is_too_long = len(str(parent / ".pepita0000" / target.name)) > _LONGEST_DRAFT
        if is_too_long and len(str(temporary_folder)) < len(str(parent)):
            parent = temporary_folder
        while True:
            # Not mkdtemp: on Windows, what is made in its folder can be read by its creator alone.
            folder = parent / f".pepita{secrets.token_hex(2)}"
            try:
                folder.mkdir()
            except FileExistsError:
                continue
            except OSError as error:
                raise cannot_write(target, error) from error
            self._scratch_folders.append(folder)
            return folder

    def _make_folder(self, folder: Path) -> None:
        """Makes a folder and its parents, and records those that are new."""
        missing = [path for path in (folder, *folder.parents) if not path.exists()]
        self._new_folders += reversed(missing)
        folder.mkdir(parents=True, exist_ok=True)


def _earlier_companions(target: Path, destination: Path) -> list[Path]:
    """The paths of the derived files and sidecars that an earlier file here may have had."""
    # The destination may lead to the same files by a link, to the file or to its folder.
    files = [*derived_files(target), *derived_files(destination)]
    for path in (target, destination):
        if path.exists():
            files += sidecar_files(path)
    return files


def _try_writing(file: Path) -> None:
    """Raises `OSError` if the file could not be made or replaced. It changes nothing."""
    if not file.exists():
        file.touch(exist_ok=False)
        file.unlink()
        return
    # Renaming would replace a read-only file, or fail late on one that Excel has open.
    file.open("r+b").close()
    # One that cannot be renamed is written over where it is, which would corrupt a database.
    if file.suffix.lower() in DATABASES:
        os.replace(file, file)
