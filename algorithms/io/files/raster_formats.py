"""Which raster formats can hold a map."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsRasterFileWriter

from ....core.messages import PepitaError

_ONE_BAND_FORMATS = ("AAIGrid", "XYZ", "GPKG", "SAGA", "GSAG", "GSBG", "GS7BG", "RST")


def raster_format(path: str, bands: int = 1) -> tuple[Any, int]:
    """GDAL's driver and type of cell. It refuses a format that cannot hold the bands."""
    extension = Path(path).suffix.lstrip(".").lower()
    name = (
        "GTiff"
        if extension in ("tif", "tiff", "")
        else QgsRasterFileWriter.driverForExtension(extension)
    )
    driver = gdal.GetDriverByName(name) if name else None
    facts = driver.GetMetadata() if driver else {}
    # A driver that lists no types, such as XYZ, writes whatever it is given as text.
    types = facts.get("DMD_CREATIONDATATYPES", "Float32").split()
    writes = "DCAP_CREATE" in facts or "DCAP_CREATECOPY" in facts
    if not writes or name == "VRT" or not {"Float32", "Float64"} & set(types):
        raise PepitaError(
            "The format of '{path}' cannot be written with decimal values. Use .tif.", path=path
        )
    if bands > 1 and name in _ONE_BAND_FORMATS:
        raise PepitaError(
            "The format of '{path}' holds one band, and {count} are needed. Use .tif.",
            path=path,
            count=bands,
        )
    return driver, gdal.GDT_Float64 if "Float64" in types or name == "AAIGrid" else gdal.GDT_Float32
