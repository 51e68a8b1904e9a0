"""Tells the files that Pepita named itself, and that nobody has changed since, from all others.

The first file of a set, a GeoTIFF or an xlsx, ends with the checksums of them all. Readers of both
formats ignore it, it moves with the folder, and any edit breaks it.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

from .paths import cannot_write

_MARK, _DIGITS = b"Made by Pepita: ", 16


def seal(files: Sequence[Path]) -> None:
    try:
        with files[0].open("r+b") as first:
            if files[0].suffix == ".xlsx":
                # A ZIP file ends with the length of its comment, which the seal becomes.
                first.seek(-2, os.SEEK_END)
                first.write(_length(files).to_bytes(2, "little"))
                first.flush()
            first.seek(0, os.SEEK_END)
            first.write(_MARK + b"".join(map(_checksum, files)))
    except OSError as error:
        raise cannot_write(files[0].name, error) from error


def is_sealed(files: Sequence[Path]) -> bool:
    """Any but the first may be missing."""
    try:
        with files[0].open("rb") as first:
            first.seek(-_length(files), os.SEEK_END)
            marked, sums = first.read(len(_MARK)) == _MARK, [first.read(_DIGITS) for _ in files]
        return marked and all(
            _checksum(file, _length(files) * (file == files[0])) == own
            for file, own in zip(files, sums)
            if os.path.lexists(file)
        )
    except OSError:
        return False


def _length(files: Sequence[Path]) -> int:
    return len(_MARK) + _DIGITS * len(files)


def _checksum(path: Path, without_last: int = 0) -> bytes:
    """Of its name too: a copy that the user renamed is theirs."""
    digest, left = hashlib.sha256(os.fsencode(path.name)), path.stat().st_size - without_last
    with path.open("rb") as file:
        while block := file.read(min(left, 1 << 20)):
            digest.update(block)
            left -= len(block)
    return digest.hexdigest()[:_DIGITS].encode()
