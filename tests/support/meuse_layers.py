"""Meuse as Processing parameters, on the grid of gstat's results."""

import numpy as np
from osgeo import gdal

from pepita.algorithms.io.crs import crs_text
from pepita.core import write_model
from support.meuse_cases import MODELS
from support.reference import MEUSE, table

LOGZINC = {"INPUT": MEUSE, "FIELD": "logzinc"}
GSTAT_GRID = {"EXTENT": "178440,181560,329600,333760 [EPSG:28992]", "CELL_SIZE": 40}
COARSE = {"CELL_SIZE": 150}


def model_file(folder, model):
    """`model` is a Model, or the name of one of gstat's cases."""
    path = folder / f"model{len(list(folder.glob('model*.json')))}.json"
    write_model(MODELS[model] if isinstance(model, str) else model, path)
    return str(path)


def distance_raster(folder):
    """`sqrtdist` on the 40 m grid, with each sample's own value in its cell."""
    from qgis.core import QgsCoordinateReferenceSystem

    from support.reference import meuse

    values = np.full((104, 78), -9999.0)
    for rows in (table("meuse_grid"), meuse()):
        cells = (333760 - rows["y"]) // 40, (rows["x"] - 178440) // 40
        values[tuple(np.int64(cells))] = rows["sqrtdist"]
    path = str(folder / "sqrtdist.tif")
    dataset = gdal.GetDriverByName("GTiff").Create(path, 78, 104, 1, gdal.GDT_Float64)
    dataset.SetGeoTransform((178440, 40, 0, 333760, 0, -40))
    dataset.SetProjection(crs_text(QgsCoordinateReferenceSystem("EPSG:28992")))
    dataset.GetRasterBand(1).SetNoDataValue(-9999)
    dataset.GetRasterBand(1).WriteArray(values)
    return path
