"""Which raster formats can hold a map."""

from __future__ import annotations

from pathlib import Path

from osgeo import gdal
from qgis.core import QgsRasterFileWriter

from ....core.messages import PepitaError

_ONE_BAND_FORMATS = ("AAIGrid", "XYZ", "GPKG", "SAGA", "GSAG", "GSBG", "GS7BG", "RST")


def raster_format(path: str, bands: int = 1) -> tuple[gdal.Driver, int]:
    """GDAL's driver for the path's extension, and the most precise type of cell that it writes.

    It refuses a format that cannot hold decimal values, or this many bands.
    """
    extension = Path(path).suffix.lstrip(".").lower()
    if extension in ("tif", "tiff", ""):
        driver_name = "GTiff"
    else:
        driver_name = QgsRasterFileWriter.driverForExtension(extension)
    driver = gdal.GetDriverByName(driver_name) if driver_name else None
    metadata = driver.GetMetadata() if driver else {}
    # A driver that lists no types, such as XYZ, writes whatever it is given as text.
    cell_types = metadata.get("DMD_CREATIONDATATYPES", "Float32").split()
    can_write = "DCAP_CREATE" in metadata or "DCAP_CREATECOPY" in metadata
    holds_decimals = "Float32" in cell_types or "Float64" in cell_types
    if not can_write or driver_name == "VRT" or not holds_decimals:
        raise PepitaError(
            "The format of '{path}' cannot be written with decimal values. Use .tif.", path=path
        )
    if bands > 1 and driver_name in _ONE_BAND_FORMATS:
        raise PepitaError(
            "The format of '{path}' holds one band, and {count} are needed. Use .tif.",
            path=path,
            count=bands,
        )
    if "Float64" in cell_types or driver_name == "AAIGrid":
        return driver, gdal.GDT_Float64
    return driver, gdal.GDT_Float32
