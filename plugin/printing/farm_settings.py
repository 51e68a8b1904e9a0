"""The last choices for printing a farm, which the project keeps."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qgis.core import QgsProject

_ENTRY = ("pepita", "farm_pdf")


@dataclass(frozen=True)
class FarmSettings:
    """The dialog's choices, apart from the date. Layers go by their ids."""

    fields: str = ""
    name_field: str = ""
    maps: list[str] = field(default_factory=list)
    farm: str = ""
    logo: str = ""
    path: str = ""

    @classmethod
    def of(cls, project: QgsProject) -> FarmSettings:
        """The project's settings. Any that cannot be read has its default."""
        text, _ = project.readEntry(*_ENTRY)
        defaults = asdict(cls())
        try:
            stored = dict(json.loads(text))
        except (TypeError, ValueError):
            return cls()
        readable = {
            name: stored[name]
            for name, default in defaults.items()
            if isinstance(stored.get(name), type(default))
        }
        settings = cls(**readable)
        logo = project.readPath(settings.logo)
        return replace(settings, logo=logo, path=project.readPath(settings.path))

    def save(self, project: QgsProject) -> None:
        """Keeps them in the project, with paths that move with it as its layers' do."""
        logo = project.writePath(self.logo)
        portable = replace(self, logo=logo, path=project.writePath(self.path))
        project.writeEntry(*_ENTRY, json.dumps(asdict(portable)))
