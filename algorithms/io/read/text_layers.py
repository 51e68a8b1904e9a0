"""Notices the rows that QGIS drops from a delimited-text layer for their coordinates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import QgsVectorLayer

from ....core.messages import Caution, Message

_GEOMETRY_KEYS = ("xField", "yField", "zField", "mField", "wktField", "geomType", "watchFile")


@dataclass(frozen=True)
class TextOrigin:
    uri: str
    features: int

    @classmethod
    def of(cls, layer: Any) -> TextOrigin | None:
        if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "delimitedtext":
            return None
        return cls(layer.source(), layer.featureCount())

    def notes(self) -> list[Message]:
        """Opened without geometry, the same file keeps every row."""
        address, _, query = self.uri.partition("?")
        options = [item for item in query.split("&") if not item.startswith(_GEOMETRY_KEYS)]
        plain = QgsVectorLayer(f"{address}?{'&'.join(options)}&geomType=none", "", "delimitedtext")
        note = Caution(
            "Rows of the text file that QGIS left out of the layer, as it cannot read their "
            "coordinates: {count}. 'Import a table' names them.",
            count=plain.featureCount() - self.features,
        )
        return [note] if plain.featureCount() > self.features else []
