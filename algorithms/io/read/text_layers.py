"""Notices the rows that QGIS drops from a delimited-text layer for their coordinates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from qgis.core import QgsVectorLayer

from ....core.messages import Caution, Message

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer

# The options that are dropped from a layer's address to open its file as a plain table.
_GEOMETRY_KEYS = ("xField", "yField", "zField", "mField", "wktField", "geomType", "watchFile")


@dataclass(frozen=True)
class TextOrigin:
    """The delimited text file behind a layer."""

    uri: str
    feature_count: int
    """How many of the file's rows the layer shows."""

    @classmethod
    def of(cls, layer: QgsMapLayer | None) -> TextOrigin | None:
        """The layer's text file, or None if it is not a layer of delimited text."""
        if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "delimitedtext":
            return None
        return cls(layer.source(), layer.featureCount())

    def notes(self) -> list[Message]:
        """A warning if the file has more rows than the layer has features."""
        address, _, query = self.uri.partition("?")
        options = [option for option in query.split("&") if not option.startswith(_GEOMETRY_KEYS)]
        # Opened without geometry, the same file keeps every row.
        table = QgsVectorLayer(f"{address}?{'&'.join(options)}&geomType=none", "", "delimitedtext")
        dropped_count = table.featureCount() - self.feature_count
        note = Caution(
            "Rows of the text file that QGIS left out of the layer, as it cannot read their "
            "coordinates: {count}. 'Import a table' names them.",
            count=dropped_count,
        )
        return [note] if dropped_count > 0 else []
