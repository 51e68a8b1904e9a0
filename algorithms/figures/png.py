"""Pixels as a PNG file.

matplotlib's own writer keeps an alpha channel and tries five filters on every row. A figure is
mostly flat white, so plain rows make as small a file, in under half the time.
"""

from __future__ import annotations

import struct
import zlib

import numpy as np

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_METRES_PER_INCH = 0.0254
# Of zlib, from 1 to 9. A higher level is slower, for a file that is only a little smaller.
_COMPRESSION_LEVEL = 4


def png_of(pixels: np.ndarray, dpi: int) -> bytes:
    """The file of (rows, columns, 3) bytes of red, green and blue, marked with its resolution."""
    height, width, _ = pixels.shape
    # Each row starts with the number of its filter, which is 0 for none.
    rows = np.zeros((height, 1 + 3 * width), np.uint8)
    for channel in range(3):
        rows[:, 1 + channel :: 3] = pixels[..., channel]
    per_metre = round(dpi / _METRES_PER_INCH)
    # The header says: 8 bits a channel, true colour, and the standard methods without interlacing.
    chunks = [
        _chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)),
        _chunk(b"pHYs", struct.pack(">IIB", per_metre, per_metre, 1)),
        _chunk(b"IDAT", zlib.compress(rows.data, _COMPRESSION_LEVEL)),
        _chunk(b"IEND", b""),
    ]
    return _SIGNATURE + b"".join(chunks)


def _chunk(kind: bytes, content: bytes) -> bytes:
    checksum = zlib.crc32(kind + content)
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", checksum)
