"""The differences between QGIS versions, in one place."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING

from qgis.core import Qgis, QgsApplication, QgsDateTimeRange, QgsField
from qgis.PyQt.QtCore import QDateTime, QMetaType, Qt, QVariant

if TYPE_CHECKING:
    from qgis.core import QgsProcessingContext, QgsRasterLayer

_FIELD_TYPES = {float: "Double", int: "LongLong", str: "QString"}


def make_field(name: str, kind: type, length: int = 0) -> QgsField:
    """A field that holds `float`, `int` or `str`."""
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(name, getattr(QMetaType.Type, _FIELD_TYPES[kind]), len=length)
    return QgsField(name, getattr(QVariant, _FIELD_TYPES[kind].removeprefix("Q")), len=length)


def is_null(value: object) -> bool:
    """Whether a value is QGIS's NULL, which is a QVariant on Qt5 and None on Qt6."""
    if isinstance(value, QVariant):
        return bool(value.isNull())
    return value is None


def most_threads(context: QgsProcessingContext) -> int:
    """The user's limit on the number of threads. Zero or less is no limit."""
    # Processing has had a setting apart from QGIS's general one since 3.32.
    processing_limit = context.maximumThreads() if hasattr(context, "maximumThreads") else 0
    return int(processing_limit if processing_limit > 0 else QgsApplication.maxThreads())


def set_band_periods(layer: QgsRasterLayer, periods: Sequence[tuple[datetime, datetime]]) -> None:
    """Makes the temporal controller show each band in its period.

    With no periods, it clears those that the layer had. Before QGIS 3.38, it does nothing.
    """
    temporal = layer.temporalProperties()
    if not hasattr(temporal, "setFixedRangePerBand"):
        return
    if not periods and not temporal.fixedRangePerBand():
        return
    temporal.setFixedRangePerBand(_band_ranges(periods, delay_ms=0))
    temporal.setMode(Qgis.RasterTemporalMode.FixedRangePerBand)
    temporal.setIsActive(bool(periods))
    if not periods:
        return
    # Asked for band 1's period, QGIS 3.40.3 shows band 2 if that starts just where band 1 ends.
    # Starting each period a millisecond late cures that.
    period_of_band = temporal.fixedRangePerBand()
    if temporal.bandForTemporalRange(layer, period_of_band[1]) > 1:
        temporal.setFixedRangePerBand(_band_ranges(periods, delay_ms=1))


def _band_ranges(
    periods: Sequence[tuple[datetime, datetime]], delay_ms: int
) -> dict[int, QgsDateTimeRange]:
    """Each band's number, with its period begun `delay_ms` late. A period excludes its end."""
    includes_start = True
    includes_end = False
    return {
        band: QgsDateTimeRange(
            _in_utc(start).addMSecs(delay_ms), _in_utc(end), includes_start, includes_end
        )
        for band, (start, end) in enumerate(periods, 1)
    }


def _in_utc(moment: datetime) -> QDateTime:
    """Marks a moment that has no time zone as UTC, without moving it."""
    return QDateTime.fromString(f"{moment.isoformat()}Z", Qt.DateFormat.ISODateWithMs)
