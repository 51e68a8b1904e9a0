"""Turns a file's bytes into lines of text."""

from __future__ import annotations

import codecs
import re

from .....core.messages import Message, PepitaError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# The characters that Python's "surrogateescape" puts for bytes that are not UTF-8.
_ESCAPED_BYTE = re.compile(r"[\udc80-\udcff]")
# How many bytes are looked at to recognise UTF-16. With fewer, a long title could decide it alone.
_SAMPLE_SIZE = 2000


def decode_lines(data: bytes, encoding: str, notes: list[Message]) -> list[str]:
    """The file's lines. A byte-order mark decides the encoding, else `encoding`, else the bytes."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), "")
    known_encoding = marked or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(known_encoding or "utf-8")
    except LookupError:
        raise PepitaError(
            "The encoding '{name}' is unknown. Use a name such as UTF-8, Windows-1252 or "
            "MacRoman, or leave it empty.",
            name=encoding,
        ) from None
    except UnicodeError as error:
        if known_encoding:
            raise PepitaError(
                "The file is not valid {name} near row {row}. Choose another encoding, or save "
                "the file again as UTF-8.",
                name=known_encoding.upper(),
                row=data.count(b"\n", 0, getattr(error, "start", 0)) + 1,
            ) from None
        text = _decode_as_windows(data, notes)
    # DOS programs end a file with Ctrl-Z, and loggers pad one with zeros.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise PepitaError(
            "The file is neither text nor a spreadsheet. Save the table as CSV or xlsx."
        )
    return re.split(r"\r\n|\r|\n", text)


def _unmarked_utf16(data: bytes) -> str:
    """The name of the UTF-16 encoding that a file without a mark seems to be in, or ''.

    Digits and separators leave every other byte of UTF-16 at zero.
    """
    sample = data[:_SAMPLE_SIZE]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    # More than half of the characters must show it, and each has two bytes.
    if abs(even_zeros - odd_zeros) * 4 <= len(sample):
        return ""
    return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"


def _decode_as_windows(data: bytes, notes: list[Message]) -> str:
    """Decodes a file that is not valid UTF-8, with all of it or its bad bytes as Windows-1252."""
    notes.append(
        Message(
            "Text that is not UTF-8 was read as Windows-1252. If accents look wrong, choose the "
            "encoding in the advanced parameters."
        )
    )
    text = data.decode("utf-8", "surrogateescape")
    escaped_count = len(_ESCAPED_BYTE.findall(text))
    valid_accent_count = len(re.findall(r"[^\x00-\x7f]", text)) - escaped_count
    if valid_accent_count < escaped_count:
        return data.decode("cp1252", "replace")
    # A UTF-8 file with a few bytes pasted from elsewhere keeps its accents.
    return _ESCAPED_BYTE.sub(_as_windows_character, text)


def _as_windows_character(escaped: re.Match[str]) -> str:
    original_byte = ord(escaped[0]) & 0xFF
    return bytes([original_byte]).decode("cp1252", "replace")
