"""When two paths are one file, and which paths a system refuses."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable
from pathlib import Path, PureWindowsPath

from ....core.messages import Message, PepitaError

WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
# The characters that Windows forbids in a name, and those that it forbids at the end of one.
_FORBIDDEN_ON_WINDOWS = re.compile(r'[<>:"|?*\x00-\x1f]|[. ]$')


class WriteError(PepitaError):
    """An output could not be written. Its value `reason` says why."""


def cannot_write(path: str | Path, reason: object) -> PepitaError:
    """The error for a fault of the disk's. `reason` is an `OSError`, a `Message` or a text."""
    return WriteError(
        "'{path}' could not be written ({reason}). Check that the folder is writable, that the "
        "disk has room and that no other program has the file open.",
        path=str(path),
        reason=getattr(reason, "strerror", None) or reason,
    )


def write_refused(destination: str | Path, reason: str | Message) -> PepitaError:
    """The error for a write that failed, where nothing shows the disk to be at fault."""
    return WriteError(
        "'{path}' could not be written ({reason}).", path=str(destination), reason=reason
    )


def bad_name(path: str | Path, reason: object) -> PepitaError:
    """The error for a path that the system refuses. `reason` is an `OSError` or a `Message`."""
    return WriteError(
        "'{path}' cannot be the name of a file here ({reason}). Give a shorter or plainer one.",
        path=str(path),
        reason=getattr(reason, "strerror", None) or reason,
    )


def real_path(path: str | Path) -> Path:
    """The absolute path, with every link followed. The file need not exist."""
    return Path(os.path.realpath(path))


def identity(path: str | Path) -> Hashable:
    """A key that is equal for all spellings of one file: with `..`, capitals or any link."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        status = None
    # Some network drives give every file the number 0.
    if status is not None and status.st_ino:
        return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


def check_name(path: str | Path, windows: bool = os.name == "nt") -> None:
    """Refuses a path that cannot name a file.

    Windows would take some of these for a device or a hidden stream, and report no error.
    """
    if "\0" in str(path):
        raise bad_name(str(path).replace("\0", " "), Message("it holds a control character"))
    if not windows:
        return
    windows_path = PureWindowsPath(path)
    names = windows_path.parts[1:] if windows_path.anchor else windows_path.parts
    for name in names:
        is_device = WINDOWS_DEVICES.fullmatch(name.partition(".")[0].strip())
        if name != ".." and (is_device or _FORBIDDEN_ON_WINDOWS.search(name)):
            raise bad_name(path, Message("Windows forbids '{name}'", name=name))
