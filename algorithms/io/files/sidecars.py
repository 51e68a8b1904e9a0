"""The other files that go with a file of each format."""

from __future__ import annotations

import os
from pathlib import Path

DATABASES = (".gpkg", ".sqlite")
_PARTS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd",),
    ".asc": (".prj",),
    ".sdat": (".sgrd", ".prj"),
    ".rst": (".rdc",),
    **dict.fromkeys((".bil", ".bip", ".bsq", ".flt"), (".hdr", ".prj")),
}
_IN_PLACE_OF_THE_EXTENSION = {
    ".shp": (".qpj", ".qix", ".sbn", ".sbx"),
    ".csv": (".csvt",),
    ".gml": (".gfs",),
    ".sdat": (".mgrd",),
}
_AFTER_THE_NAME = (".aux.xml", ".aux", ".ovr", ".ovr.aux.xml", ".msk", ".msk.ovr")
JOURNALS = ("-wal", "-shm", "-journal")


def parts(path: Path) -> list[Path]:
    """What is written with it. Another format may use the same name, as it does for a .prj."""
    return [path.with_suffix(suffix) for suffix in _PARTS.get(path.suffix.lower(), ())]


def derived(path: Path) -> list[Path]:
    """Statistics, indexes, types and journals. They describe this file alone, and go with it."""
    found = [path.with_name(path.name + suffix) for suffix in (*_AFTER_THE_NAME, *JOURNALS)]
    found += map(path.with_suffix, _IN_PLACE_OF_THE_EXTENSION.get(path.suffix.lower(), ()))
    # Erdas pyramids take the name without its extension, and name their own raster inside.
    pyramids = path.with_suffix(".aux")
    if os.path.isfile(pyramids) and pyramids != path:
        with pyramids.open("rb") as file:
            found += [pyramids] * (os.fsencode(path.name) + b"\0" in file.read(1 << 20))
    return found
