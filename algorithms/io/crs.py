"""Which CRS is in force. QGIS's objects become text here, and objects again only for writing.

`core/geometry/crs.py` moves coordinates between two of them.
"""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFields,
    QgsMapLayer,
    QgsMemoryProviderUtils,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsWkbTypes,
)

from ...core.geometry.crs import using_operations
from ...core.messages import PepitaError
from ..framework.job import Job
from ..framework.text import tr
from ..framework.threads import is_main_thread, on_lasting_thread

WGS84 = "EPSG:4326"
# In degrees. Two zones wide, the scale at the rim is off by under 1%.
_WIDEST_FOR_UTM = 12
# In degrees from the equator. UTM's zones end here in the south, and soon after in the north.
_HIGHEST_LATITUDE_FOR_UTM = 80


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """The CRS as WKT, or '' if it is invalid or only stands in for having none."""
    # A GeoPackage stores "no CRS" as a stand-in, which would put a local grid in degrees.
    description = crs.description().lower()
    is_stand_in = description.startswith(("undefined geographic", "undefined cartesian"))
    if is_stand_in or not crs.isValid():
        return ""
    return _checked_wkt(crs)


def qgis_crs(crs: str) -> QgsCoordinateReferenceSystem:
    """QGIS's object for a CRS in WKT or as a code.

    Build one in no other way: `framework/threads.py` says why.
    """
    if not crs:
        return QgsCoordinateReferenceSystem()
    crs_object = on_lasting_thread(functools.partial(_build_crs, crs))
    if crs_object.isValid():
        _checked_wkt(crs_object)
    return crs_object


def _build_crs(text: str) -> QgsCoordinateReferenceSystem:
    crs = QgsCoordinateReferenceSystem(text)
    if crs.isValid() and not is_main_thread():
        # A layer that is made in it looks it up again, by another spelling.
        QgsMemoryProviderUtils.createMemoryLayer("", QgsFields(), QgsWkbTypes.Type.Point, crs)
    return crs


def _checked_wkt(crs: QgsCoordinateReferenceSystem) -> str:
    """The WKT of a valid CRS. It refuses one whose definition QGIS has lost."""
    preferred = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED
    # QGIS remembers the text on one line, even when it can no longer write the CRS to a file.
    multiline = True
    if not crs.toWkt(preferred, multiline):
        raise PepitaError(
            "QGIS has lost the definition of the CRS {name}, so distances and areas would be "
            "wrong. Save the project, close QGIS and open it again.",
            name=crs.authid() or crs.description(),
        )
    return str(crs.toWkt(preferred))


def secure_crs(values: Iterable[object], context: QgsProcessingContext) -> None:
    """Builds the CRSs of these layers or codes, before QGIS does so on a thread that will end."""
    if is_main_thread():
        return
    # QGIS itself asks for WGS 84, for a layer's extent and for GeoJSON, GPX and KML.
    qgis_crs(WGS84)
    for value in values:
        layer = None
        if isinstance(value, str):
            layer = QgsProcessingUtils.mapLayerFromString(
                value, context, allowLoadingNewLayers=False
            )
        on_lasting_thread(functools.partial(_build_crs_of, value if layer is None else layer))


def _build_crs_of(value: object) -> None:
    """Makes QGIS build, on this thread, the CRS of a layer, a file, an extent or a code."""
    if isinstance(value, str):
        # Opening builds the CRS. What is opened is never touched: PyQt hears late that the last one
        # is gone, and may then take this one, at the same address, for deleted.
        scratch_context = QgsProcessingContext()
        hint = QgsProcessingUtils.LayerHint.Vector
        is_vector = (
            QgsProcessingUtils.mapLayerFromString(
                value, scratch_context, allowLoadingNewLayers=True, typeHint=hint
            )
            is not None
        )
        # No raster layer is made: that would leave a file of statistics beside it.
        if QgsRasterLayer.isValidRasterFileName(value):
            QgsProviderRegistry.instance().createProvider("gdal", value)
        elif not is_vector:
            # An extent ends with its CRS, in square brackets.
            crs_of_extent = value.partition(" [")[2].removesuffix("]")
            _build_crs(crs_of_extent or value)
    # Reading a layer builds its file's own CRS, which opening a project does not.
    elif isinstance(value, QgsMapLayer) and value.dataProvider() is not None:
        value.dataProvider().crs()


def chosen_operations(context: QgsCoordinateTransformContext) -> AbstractContextManager[None]:
    """Inside it, coordinates move by the datum transformations that the user chose in QGIS."""

    @functools.cache
    def chosen_operation(source: str, target: str) -> tuple[str, bool] | None:
        """The PROJ pipeline between two CRSs, and whether it is to be run in reverse."""
        source_crs = qgis_crs(source)
        target_crs = qgis_crs(target)
        pipeline = context.calculateCoordinateOperation(source_crs, target_crs)
        if not pipeline:
            return None
        return pipeline, context.mustReverseCoordinateOperation(source_crs, target_crs)

    if not context.coordinateOperations():
        return using_operations(lambda source, target: None)
    return using_operations(chosen_operation)


def chosen_crs(job: Job, name: str) -> str:
    """The CRS in a parameter, or ''. QGIS takes a mistyped code for none, so that is refused."""
    crs = job.read("Crs", name)
    typed = job.parameters.get(name)
    if not crs.isValid() and isinstance(typed, str) and typed not in ("", "ProjectCrs"):
        raise PepitaError(
            "The CRS '{name}' is unknown. Give a code such as EPSG:31983.", name=typed
        )
    return crs_text(crs)


def extent_crs(job: Job) -> str:
    """The CRS in which the run's extent was given, or ''."""
    return crs_text(job.read("ExtentCrs", "EXTENT"))


def map_crs(job: Job, samples_crs: str | None) -> str:
    """The CRS of the map: the template's, else the chosen one, else the samples'.

    `samples_crs` is '' for samples with no CRS, and None if there are no samples. The map then
    takes the CRS of the extent or of the mask.
    """
    target_crs = chosen_crs(job, "TARGET_CRS")
    if target_crs and samples_crs == "":
        raise PepitaError(
            "The samples have no CRS, so the map cannot be put in another. Assign them one first."
        )
    template = job.read("RasterLayer", "TEMPLATE") if job.given("TEMPLATE") else None
    if template is not None and crs_text(template.crs()):
        if target_crs and qgis_crs(target_crs) != template.crs():
            raise fixed_by_template(job, "TARGET_CRS")
        return crs_text(template.crs())
    if target_crs:
        return target_crs
    if samples_crs is not None:
        return samples_crs
    if job.given("EXTENT"):
        return extent_crs(job)
    mask = job.read("Source", "MASK") if job.given("MASK") else None
    return "" if mask is None else crs_text(mask.sourceCrs())


def fixed_by_template(job: Job, name: str) -> PepitaError:
    """The error for a parameter that contradicts the template raster."""
    return PepitaError(
        "'{name}' differs from the template's. Leave one of them empty.", name=job.label(name)
    )


def projection_for(crs: QgsCoordinateReferenceSystem, box: Sequence[float]) -> tuple[str, str]:
    """A CRS in metres that suits an area in degrees, as text, and a short name for it.

    `box` is left, bottom, right and top, in the geographic CRS `crs`.
    """
    left, bottom, right, top = box
    longitude = ((left + right) / 2 + 180) % 360 - 180
    latitude = (bottom + top) / 2
    if right - left > _WIDEST_FOR_UTM or abs(latitude) > _HIGHEST_LATITUDE_FOR_UTM:
        centre = f"+lon_0={longitude:.1f} +lat_0={latitude:.1f}"
        return f"PROJ:+proj=laea {centre} +datum=WGS84 +units=m", tr("equal area")
    zone = int((longitude + 180) // 6) + 1
    is_south = latitude < 0
    # Brazil's official datum, SIRGAS 2000, has codes for its zones. Others take WGS 84's.
    sirgas_zones = range(17, 26) if is_south else range(11, 23)
    if crs.authid() == "EPSG:4674" and zone in sirgas_zones:
        code_of_zone_zero = 31960 if is_south else 31954
    else:
        code_of_zone_zero = 32700 if is_south else 32600
    hemisphere = "S" if is_south else "N"
    return f"EPSG:{code_of_zone_zero + zone}", f"UTM {zone}{hemisphere}"
