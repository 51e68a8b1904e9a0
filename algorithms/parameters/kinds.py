"""Short constructors for QGIS's parameter definitions. Labels arrive translated."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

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


def advanced(definition: Definition) -> Definition:
    definition.setFlags(definition.flags() | Definition.Flag.FlagAdvanced)
    return definition


def optional(definition: Definition) -> Definition:
    """A parameter that is added to a released algorithm must be, even if it has a default."""
    definition.setFlags(definition.flags() | Definition.Flag.FlagOptional)
    return definition


def explained(definition: Definition, help_text: str) -> Definition:
    """Adds the tooltip, which the reference manual repeats."""
    definition.setHelp(help_text)
    return definition


def real(name: str, label: str, default: float | None = None, **bounds: float) -> Definition:
    """A number, optional unless it has a default. Bounds are `minValue` and `maxValue`."""
    return _number(name, label, QgsProcessingParameterNumber.Type.Double, default, bounds)


def precise(definition: Definition) -> Definition:
    """The toolbox rounds to six decimals, too few for cells in degrees or for tiny sills."""
    definition.setMetadata({"widget_wrapper": {"decimals": 10}})
    return definition


def whole(name: str, label: str, default: int | None = None, **bounds: float) -> Definition:
    return _number(name, label, QgsProcessingParameterNumber.Type.Integer, default, bounds)


def _number(name: str, label: str, kind: Any, default: Any, bounds: Any) -> Definition:
    return QgsProcessingParameterNumber(name, label, kind, default, default is None, **bounds)


def text(name: str, label: str, help_text: str) -> Definition:
    return explained(QgsProcessingParameterString(name, label, optional=True), help_text)


def choice(name: str, label: str, options: Iterable[str]) -> Definition:
    """An enum whose first option is the default. Options arrive untranslated."""
    return QgsProcessingParameterEnum(name, label, list(map(tr, options)), defaultValue=0)


def layer(name: str, label: str, *kinds: Any, optional: bool = False) -> Definition:
    return QgsProcessingParameterFeatureSource(name, label, list(kinds), optional=optional)


def field(name: str, label: str, parent: str, optional: bool = False) -> Definition:
    return QgsProcessingParameterField(name, label, None, parent, optional=optional)


def raster_output(name: str, label: str, optional: bool = False, create: bool = True) -> Definition:
    return QgsProcessingParameterRasterDestination(name, label, *_default(optional, create))


def layer_output(
    name: str, label: str, kind: Any, optional: bool = False, create: bool = True
) -> Definition:
    return QgsProcessingParameterFeatureSink(name, label, kind, *_default(optional, create))


def file_output(name: str, label: str, formats: str, optional: bool, create: bool) -> Definition:
    return QgsProcessingParameterFileDestination(name, label, formats, *_default(optional, create))


def folder_output(name: str, label: str) -> Definition:
    return QgsProcessingParameterFolderDestination(name, label, *_default(False, True))


def report_output(optional: bool = True, create: bool = True) -> Definition:
    # QGIS lists a file in its results viewer when the filter mentions HTML.
    return file_output("REPORT", tr("Report"), tr("HTML files (*.html)"), optional, create)


def number_outputs(labels: Mapping[str, str]) -> list[Any]:
    return [QgsProcessingOutputNumber(name, label) for name, label in labels.items()]


def _default(optional: bool, create: bool) -> tuple[str | None, bool, bool]:
    """An output that is always made goes to a temporary file when it is left out.

    QGIS is told that all are optional, or qgis_process 3.22 would insist on a file for each.
    """
    return None if optional else QgsProcessing.TEMPORARY_OUTPUT, True, create
