"""When two paths are one file, and which paths a system refuses."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable
from pathlib import Path, PureWindowsPath

from ....core.messages import Message, PepitaError

DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*\x00-\x1f]|[. ]$')


class WriteError(PepitaError):
    """The fault is the disk's, and not the data's."""


def cannot_write(path: str | Path, reason: object) -> PepitaError:
    return WriteError(
        "'{path}' could not be written ({reason}). Check that the folder is writable, that the "
        "disk has room and that no other program has the file open.",
        path=str(path),
        reason=getattr(reason, "strerror", None) or reason,
    )


def bad_name(path: str | Path, reason: object) -> PepitaError:
    return WriteError(
        "'{path}' cannot be the name of a file here ({reason}). Give a shorter or plainer one.",
        path=str(path),
        reason=getattr(reason, "strerror", None) or reason,
    )


def real(path: str | Path) -> Path:
    return Path(os.path.realpath(path))


def identity(path: str | Path) -> Hashable:
    """The same however the file is spelled: with `..`, in other capitals or through any link."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        status = None
    # Some network drives give every file the number 0.
    if status is not None and status.st_ino:
        return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


def check_name(path: str | Path, windows: bool = os.name == "nt") -> None:
    """Windows would take some of these for a device or a hidden stream, and report no error."""
    if "\0" in str(path):
        raise bad_name(str(path).replace("\0", " "), Message("it holds a control character"))
    own = PureWindowsPath(path)
    for name in own.parts[bool(own.anchor) :] if windows else ():
        device = DEVICES.fullmatch(name.partition(".")[0].strip())
        if name != ".." and (device or _NOT_ON_WINDOWS.search(name)):
            raise bad_name(path, Message("Windows forbids '{name}'", name=name))
