"""Turns a file's bytes into lines of text."""

from __future__ import annotations

import codecs
import re

from .....core.messages import Message, PepitaError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_STRAY = re.compile(r"[\udc80-\udcff]")


def decode_lines(data: bytes, encoding: str, notes: list[Message]) -> list[str]:
    """A byte-order mark decides, then `encoding`, then the bytes themselves."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "")
    known = marked or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise PepitaError(
            "The encoding '{name}' is unknown. Use a name such as UTF-8, Windows-1252 or "
            "MacRoman, or leave it empty.",
            name=encoding,
        ) from None
    except UnicodeError as error:
        if known:
            raise PepitaError(
                "The file is not valid {name} near row {row}. Choose another encoding, or save "
                "the file again as UTF-8.",
                name=known.upper(),
                row=data.count(b"\n", 0, getattr(error, "start", 0)) + 1,
            ) from None
        text = _windows(data, notes)
    # DOS programs end a file with Ctrl-Z, and loggers pad one with zeros.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise PepitaError(
            "The file is neither text nor a spreadsheet. Save the table as CSV or xlsx."
        )
    return re.split(r"\r\n|\r|\n", text)


def _unmarked_utf16(data: bytes) -> str:
    """Digits and separators leave every other byte of UTF-16 at zero."""
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even - odd) * 4 <= len(data[:2000]):
        return ""
    return "utf-16-be" if even > odd else "utf-16-le"


def _windows(data: bytes, notes: list[Message]) -> str:
    notes.append(
        Message(
            "Text that is not UTF-8 was read as Windows-1252. If accents look wrong, choose the "
            "encoding in the advanced parameters."
        )
    )
    # A UTF-8 file with a few bytes pasted from elsewhere keeps its own accents.
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text))
    if len(re.findall(r"[^\x00-\x7f]", text)) < 2 * strays:
        return data.decode("cp1252", "replace")
    return _STRAY.sub(lambda m: bytes([ord(m[0]) & 0xFF]).decode("cp1252", "replace"), text)
