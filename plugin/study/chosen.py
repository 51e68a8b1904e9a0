"""The layers and fields that the user has chosen from the project for a study."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.PyQt.QtCore import QObject, pyqtSignal

from .study import Study

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer, QgsRasterLayer, QgsVectorLayer


class ChosenInputs(QObject):
    """A study's layers and fields, and how they are to be read. `Layers` adds the reading."""

    changed = pyqtSignal()

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.study = study
        self.layer: QgsVectorLayer | None = None
        """The points that are studied."""
        self.mask: QgsVectorLayer | None = None
        """Polygons outside which the map has no value."""
        self.within: QgsVectorLayer | None = None
        """Polygons, such as a lake, inside which the paths between samples must stay."""
        self.barriers: QgsVectorLayer | None = None
        """Lines or polygons that the paths between samples must go round."""
        self.strata: QgsVectorLayer | None = None
        """Polygons that each have a level of their own."""
        self.strata_field = ""
        """Their field of names."""
        self.field = ""
        self.duplicates = "average"
        """What to do with samples at the same place: a key of `DUPLICATES`."""
        self.below_limit = "censored"
        """What to do with results below a detection limit: a key of `BELOW_LIMIT`."""
        self.errors = ""
        """The field of error variances, which belongs to the field of the values."""
        self.covariates: list[QgsRasterLayer] = []
        """Rasters of quantities."""
        self.classes: list[QgsRasterLayer] = []
        """Rasters of class codes."""
        self.all_bands = True
        """Whether every band of a raster of quantities is a covariate, or only the first."""
        self.drift = "auto"
        """How the covariates enter the model: a key of `DRIFTS`."""

    @property
    def confines(self) -> dict[str, QgsVectorLayer]:
        """The chosen shore, barriers and strata, by the names of their Processing parameters."""
        by_parameter = {"WITHIN": self.within, "BARRIERS": self.barriers, "STRATA": self.strata}
        return {name: layer for name, layer in by_parameter.items() if layer is not None}

    @property
    def input_layers(self) -> list[QgsMapLayer]:
        """The points, the mask, the barriers and the rasters, as far as they are chosen."""
        layers = (self.layer, self.mask, *self.confines.values(), *self.covariates, *self.classes)
        return [layer for layer in layers if layer is not None]

    def require_layer(self) -> QgsVectorLayer:
        """The layer of points, for code that can be reached only while one is chosen."""
        if self.layer is None:
            raise RuntimeError("No layer is chosen.")
        return self.layer
