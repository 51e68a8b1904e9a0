"""Tells the files that Pepita named itself, and that nobody has changed since, from all others.

The first file of a set, a GeoTIFF or an xlsx, ends with a seal: the checksums of them all. Readers
of both formats ignore it, it moves with the folder, and any edit breaks it.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

from .paths import cannot_write

_SEAL_PREFIX = b"Made by Pepita: "
# The hexadecimal digits kept of each file's SHA-256. Changing it would break every existing seal.
_CHECKSUM_LENGTH = 16
_BLOCK_SIZE = 1 << 20
# In bytes: room for the checksums of more files than any set has.
_LONGEST_SEAL = 256


def seal(files: Sequence[Path]) -> None:
    """Appends the seal of a set of files to the first of them."""
    try:
        with files[0].open("r+b") as first_file:
            if files[0].suffix == ".xlsx":
                # A ZIP file ends with the length of its comment, which the seal becomes.
                first_file.seek(-2, os.SEEK_END)
                first_file.write(_seal_length(files).to_bytes(2, "little"))
                first_file.flush()
            first_file.seek(0, os.SEEK_END)
            checksums = [_checksum(file) for file in files]
            first_file.write(_SEAL_PREFIX + b"".join(checksums))
    except OSError as error:
        raise cannot_write(files[0].name, error) from error


def bears_seal(path: Path) -> bool:
    """Whether a file ends with a seal, broken or not."""
    try:
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - _LONGEST_SEAL, 0))
            return _SEAL_PREFIX in file.read()
    except OSError:
        return False


def is_sealed(files: Sequence[Path]) -> bool:
    """Whether the files are as they were when sealed. Any but the first may be missing.

    The seal need not count the last of them if they are missing.
    """
    if len(files) > 1 and not os.path.lexists(files[-1]) and is_sealed(files[:-1]):
        return True
    seal_length = _seal_length(files)
    try:
        with files[0].open("rb") as first_file:
            first_file.seek(-seal_length, os.SEEK_END)
            prefix = first_file.read(len(_SEAL_PREFIX))
            checksums = [first_file.read(_CHECKSUM_LENGTH) for _ in files]
        if prefix != _SEAL_PREFIX:
            return False
        for file, sealed_checksum in zip(files, checksums):
            ignored_tail = seal_length if file == files[0] else 0
            if os.path.lexists(file) and _checksum(file, ignored_tail) != sealed_checksum:
                return False
    except OSError:
        return False
    return True


def _seal_length(files: Sequence[Path]) -> int:
    return len(_SEAL_PREFIX) + _CHECKSUM_LENGTH * len(files)


def _checksum(path: Path, ignored_tail: int = 0) -> bytes:
    """The checksum of a file's name and contents, without its last `ignored_tail` bytes.

    The name counts because a copy that the user renamed is theirs.
    """
    digest = hashlib.sha256(os.fsencode(path.name))
    remaining = path.stat().st_size - ignored_tail
    with path.open("rb") as file:
        while block := file.read(min(remaining, _BLOCK_SIZE)):
            digest.update(block)
            remaining -= len(block)
    return digest.hexdigest()[:_CHECKSUM_LENGTH].encode()
