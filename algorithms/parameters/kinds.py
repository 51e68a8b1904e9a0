"""Short constructors for QGIS's definitions of parameters and outputs.

Labels and help texts arrive translated. An output's `optional` says whether users may skip it, and
its `create` whether the form starts with it switched on.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterString,
)

from ..framework.text import tr

if TYPE_CHECKING:
    from typing import TypeAlias

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLE = QgsProcessing.SourceType.TypeVector
Definition: TypeAlias = QgsProcessingParameterDefinition
"""What an algorithm declares: a parameter, or an output that has no parameter."""


def advanced(definition: Definition) -> Definition:
    """Moves a parameter under the form's advanced ones."""
    definition.setFlags(definition.flags() | Definition.Flag.FlagAdvanced)
    return definition


def optional(definition: Definition) -> Definition:
    """Marks a parameter optional, as any added to a released algorithm must be, default or not."""
    definition.setFlags(definition.flags() | Definition.Flag.FlagOptional)
    return definition


def explained(definition: Definition, help_text: str) -> Definition:
    """Adds the tooltip, which the reference manual repeats."""
    definition.setHelp(help_text)
    return definition


def real(name: str, label: str, default: float | None = None, **bounds: float) -> Definition:
    """A real number, optional unless it has a default. Bounds are `minValue` and `maxValue`."""
    return _number(name, label, QgsProcessingParameterNumber.Type.Double, default, bounds)


def precise(definition: Definition) -> Definition:
    """Shows ten decimals. The toolbox's six are too few for cells in degrees or tiny sills."""
    definition.setMetadata({"widget_wrapper": {"decimals": 10}})
    return definition


def whole(name: str, label: str, default: int | None = None, **bounds: float) -> Definition:
    """An integer, optional unless it has a default. Bounds are `minValue` and `maxValue`."""
    return _number(name, label, QgsProcessingParameterNumber.Type.Integer, default, bounds)


def _number(
    name: str,
    label: str,
    number_type: QgsProcessingParameterNumber.Type,
    default: float | None,
    bounds: Mapping[str, float],
) -> Definition:
    return QgsProcessingParameterNumber(
        name, label, number_type, defaultValue=default, optional=default is None, **bounds
    )


def text(name: str, label: str, help_text: str) -> Definition:
    """An optional line of text."""
    return explained(QgsProcessingParameterString(name, label, optional=True), help_text)


def choice(name: str, label: str, options: Iterable[str], optional: bool = False) -> Definition:
    """An enum whose first option is the default. Options arrive untranslated."""
    translated = [tr(option) for option in options]
    return QgsProcessingParameterEnum(name, label, translated, defaultValue=0, optional=optional)


def layer(
    name: str, label: str, *kinds: QgsProcessing.SourceType, optional: bool = False
) -> Definition:
    """A vector layer, with a geometry of any of these kinds."""
    return QgsProcessingParameterFeatureSource(name, label, list(kinds), optional=optional)


def field(name: str, label: str, parent: str, optional: bool = False) -> Definition:
    """One field of the layer that the parameter `parent` holds."""
    return QgsProcessingParameterField(
        name, label, parentLayerParameterName=parent, optional=optional
    )


def several_fields(name: str, label: str, parent: str, optional: bool = False) -> Definition:
    """Any number of the fields of the layer that the parameter `parent` holds."""
    return QgsProcessingParameterField(
        name, label, parentLayerParameterName=parent, allowMultiple=True, optional=optional
    )


def raster_output(name: str, label: str, optional: bool = False, create: bool = True) -> Definition:
    return QgsProcessingParameterRasterDestination(
        name, label, *_destination_arguments(optional, create)
    )


def layer_output(
    name: str,
    label: str,
    kind: QgsProcessing.SourceType,
    optional: bool = False,
    create: bool = True,
) -> Definition:
    return QgsProcessingParameterFeatureSink(
        name, label, kind, *_destination_arguments(optional, create)
    )


def file_output(name: str, label: str, formats: str, optional: bool, create: bool) -> Definition:
    return QgsProcessingParameterFileDestination(
        name, label, formats, *_destination_arguments(optional, create)
    )


def folder_output(name: str, label: str) -> Definition:
    return QgsProcessingParameterFolderDestination(
        name, label, *_destination_arguments(optional=False, create=True)
    )


def report_output(optional: bool = True) -> Definition:
    """The report, which every form starts with. If `optional`, a script must ask for it."""
    # QGIS lists a file in its results viewer when the filter mentions HTML.
    return file_output("REPORT", tr("Report"), tr("HTML files (*.html)"), optional, create=True)


def number_outputs(labels: Mapping[str, str]) -> list[QgsProcessingOutputNumber]:
    """A numeric result for each name, with its label."""
    return [QgsProcessingOutputNumber(name, label) for name, label in labels.items()]


def _destination_arguments(optional: bool, create: bool) -> tuple[str | None, bool, bool]:
    """The last arguments of QGIS's destinations: `defaultValue`, `optional`, `createByDefault`.

    An output that is always made goes to a temporary file when it is left out. QGIS is told that
    all are optional, or qgis_process 3.22 would insist on a file for each.
    """
    default = None if optional else QgsProcessing.TEMPORARY_OUTPUT
    return default, True, create
