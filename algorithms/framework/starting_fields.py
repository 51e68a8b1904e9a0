"""Makes a form's fields start on a measurement or on nothing, and never on an id.

Left to itself, QGIS starts each on the layer's first field, which in a GeoPackage is `fid`.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Callable

from qgis.core import QgsProcessingAlgorithm
from qgis.gui import QgsFieldComboBox, QgsProcessingParametersWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer
from qgis.PyQt.QtWidgets import QApplication, QComboBox

from ..io.read.measurements import likely_field, likely_yield

if TYPE_CHECKING:
    from qgis.core import QgsVectorLayer

    from ..parameters.kinds import Definition

# The forms that take a machine's raw log.
TAKING_LOGS = ("clean", "log_to_prescription")


def start_fields_empty(parameters: Iterable[Definition]) -> None:
    """Empties the fields in any form, at first and for each new layer. Scripts see no change."""
    for parameter in parameters:
        is_single_field = parameter.type() == "field" and not parameter.allowMultiple()
        if is_single_field and not parameter.defaultValueForGui():
            parameter.setGuiDefaultValueOverride("")


def suggest_measurements(algorithm: QgsProcessingAlgorithm) -> None:
    """Fills the field of values in the form that is about to open, whenever it gets a layer."""
    # An example's parameters are named in lower case, and QGIS ignores the case.
    parameter = algorithm.parameterDefinition("FIELD")
    if parameter is not None:
        QTimer.singleShot(0, partial(_watch_forms, algorithm, parameter.toolTip()))


def _watch_forms(algorithm: QgsProcessingAlgorithm, tool_tip: str) -> None:
    """Finds the field's box by its tooltip, which is all that QGIS's public classes tell of it."""
    guess = likely_yield if algorithm.name() in TAKING_LOGS else likely_field
    for form in QApplication.allWidgets():
        if isinstance(form, QgsProcessingParametersWidget) and form.algorithm() is algorithm:
            # PyQt takes these boxes for plain ones.
            for box in form.findChildren(QComboBox):
                if box.inherits("QgsFieldComboBox") and box.toolTip() == tool_tip:
                    _FieldSuggester(form, sip.cast(box, QgsFieldComboBox), guess)


class _FieldSuggester(QObject):
    """Puts a layer's first measurement in a box that is empty, now and for each new layer.

    It belongs to the form. As a child of the box, which Python does not own, it would be collected
    as garbage while its timer lived on, and QGIS would crash.
    """

    def __init__(
        self,
        form: QgsProcessingParametersWidget,
        box: QgsFieldComboBox,
        guess: Callable[[QgsVectorLayer], str],
    ) -> None:
        super().__init__(form)
        self._guess = guess
        self._box = box
        # The form empties the box after giving it a new layer, so the suggestion waits its turn.
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._suggest)
        box.model().modelReset.connect(self._timer.start)
        self._suggest()

    def _suggest(self) -> None:
        layer = self._box.layer()
        if layer is not None and not self._box.currentField():
            self._box.setField(self._guess(layer))
