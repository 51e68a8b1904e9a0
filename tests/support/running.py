"""Runs algorithms in real QGIS, and makes and reads their layers."""

from contextlib import contextmanager
from unittest import mock

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

from pepita.algorithms.framework.job import Job
from pepita.algorithms.framework.text import render
from pepita.algorithms.framework.versions import is_null, make_field
from pepita.core.messages import Detail


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines, self.warnings = [], []

    def pushInfo(self, text):
        self.lines.append(text)

    def pushWarning(self, text):
        self.lines.append(text)
        self.warnings.append(text)


class Outcome(dict):
    """A run's results. `shown` is its log, and `log` adds the details that only a report lists."""

    log = shown = warnings = ""


@contextmanager
def details_told():
    """Gives a list that collects the texts of the details of any run meanwhile."""
    details = []
    tell = Job.tell

    def tell_and_collect(job, *messages):
        told_before = len(job.notes)
        tell(job, *messages)
        details.extend(render(note) for note in job.notes[told_before:] if isinstance(note, Detail))

    with mock.patch.object(Job, "tell", tell_and_collect):
        yield details


def run_algorithm(name, feedback=None, context=None, **parameters):
    from qgis import processing

    feedback = feedback or Log()
    parameters = {k: str(v) if hasattr(v, "__fspath__") else v for k, v in parameters.items()}
    with details_told() as details:
        results = processing.run(f"pepita:{name}", parameters, feedback=feedback, context=context)
    outcome = Outcome(results)
    outcome.shown = "\n".join(feedback.lines)
    outcome.log = "\n".join([*feedback.lines, *details])
    outcome.warnings = "\n".join(feedback.warnings)
    return outcome


def make_layer(geometries, crs="EPSG:28992", kind="Point", name="samples", **columns):
    """A memory layer from (x, y) rows or WKT. None is an empty geometry, or a NULL."""
    layer = QgsVectorLayer(f"{kind}?crs={crs}", name, "memory")
    if not crs:
        layer.setCrs(type(layer.crs())())
    columns = {k: v.tolist() if hasattr(v, "tolist") else v for k, v in columns.items()}
    kinds = {k: str if any(isinstance(x, str) for x in v) else float for k, v in columns.items()}
    layer.dataProvider().addAttributes([make_field(*item) for item in kinds.items()])
    layer.updateFields()
    features = []
    for row, geometry in enumerate(geometries):
        feature = QgsFeature(layer.fields())
        if geometry is not None:
            if not isinstance(geometry, str):
                geometry = "POINT ({!r} {!r})".format(*map(float, geometry))
            feature.setGeometry(QgsGeometry.fromWkt(geometry))
        feature.setAttributes([column[row] for column in columns.values()])
        features.append(feature)
    assert layer.dataProvider().addFeatures(features)[0]
    layer.updateExtents()
    return layer


def open_layer(output):
    layer = QgsVectorLayer(str(output)) if not isinstance(output, QgsVectorLayer) else output
    assert layer.isValid()
    return layer


def column(output, name):
    """A field's values as an array, with NaN for NULL."""
    values = [feature[name] for feature in open_layer(output).getFeatures()]
    return np.array([np.nan if is_null(value) else value for value in values])


def read_band(path, band=1):
    """A raster band with NaN for no-data."""
    dataset = gdal.Open(str(path))
    values = dataset.GetRasterBand(band).ReadAsArray().astype(float)
    return np.where(dataset.GetRasterBand(band).GetMaskBand().ReadAsArray(), values, np.nan)


def values_at(path, xy, band=1):
    """Cells read by map coordinate. Each point must be a cell's centre."""
    left, width, _, top, _, height = gdal.Open(str(path)).GetGeoTransform()
    cells = (np.asarray(xy, float) - (left, top)) / (width, height) - 0.5
    np.testing.assert_allclose(cells, np.round(cells), atol=1e-6)
    columns, rows = np.round(cells).astype(int).T
    assert min(columns.min(), rows.min()) >= 0
    return read_band(path, band)[rows, columns]
