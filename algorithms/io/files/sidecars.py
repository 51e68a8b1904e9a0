"""The other files that go with a file of each format."""

from __future__ import annotations

import os
from pathlib import Path

DATABASES = (".gpkg", ".sqlite")
# For each format, the extensions of the other files that make up a dataset.
_SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd",),
    ".asc": (".prj",),
    ".sdat": (".sgrd", ".prj"),
    ".rst": (".rdc",),
    **dict.fromkeys((".bil", ".bip", ".bsq", ".flt"), (".hdr", ".prj")),
}
# Derived files that replace the extension, as field.qix does for field.shp.
_DERIVED_EXTENSIONS = {
    ".shp": (".qpj", ".qix", ".sbn", ".sbx"),
    ".csv": (".csvt",),
    ".gml": (".gfs",),
    ".sdat": (".mgrd",),
}
# Derived files that add to the whole name, as field.tif.ovr does for field.tif.
_DERIVED_ENDINGS = (".aux.xml", ".aux", ".ovr", ".ovr.aux.xml", ".msk", ".msk.ovr")
_JOURNAL_ENDINGS = ("-wal", "-shm", "-journal")
# How many bytes of an Erdas .aux file are searched for its raster's name. The file can be huge.
_AUX_BYTES_SEARCHED = 1 << 20


def sidecar_files(path: Path) -> list[Path]:
    """The paths of the files that are written with this one, such as a shapefile's .dbf.

    Another format may use the same name, as it does for a .prj.
    """
    return [path.with_suffix(extension) for extension in _SIDECARS.get(path.suffix.lower(), ())]


def derived_files(path: Path) -> list[Path]:
    """The paths that this file's statistics, indexes, types and journals would have.

    They describe this file alone, so they go when it is replaced.
    """
    endings = (*_DERIVED_ENDINGS, *_JOURNAL_ENDINGS)
    extensions = _DERIVED_EXTENSIONS.get(path.suffix.lower(), ())
    files = [path.with_name(path.name + ending) for ending in endings]
    files += [path.with_suffix(extension) for extension in extensions]
    # Erdas pyramids take the name without its extension, and name their raster inside.
    pyramids = path.with_suffix(".aux")
    if os.path.isfile(pyramids) and pyramids != path:
        with pyramids.open("rb") as file:
            if os.fsencode(path.name) + b"\0" in file.read(_AUX_BYTES_SEARCHED):
                files.append(pyramids)
    return files
