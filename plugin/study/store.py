"""Models that the history of Processing points to. They live in the profile, to outlive QGIS."""

from __future__ import annotations

import hashlib
import time
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsApplication

from ...algorithms.io.files.staging import Staging
from ...core.model.file import model_to_json
from ...core.model.model import Model

KEPT = 200
# However many, those of the last day stay: a run that waits its turn may need them.
_SAFE_SECONDS = 24 * 3600


def stored(model: Model) -> Path:
    text = model_to_json(model)
    name = hashlib.sha256(text.encode()).hexdigest()[:16]
    path = Path(QgsApplication.qgisSettingsDirPath(), "pepita", "models", f"{name}.json")
    with Staging() as staging:
        staging.write_text(path, text)
    _prune(path.parent)
    return path


def _prune(folder: Path) -> None:
    """Only files that were named here, and the least recently used first."""
    # Another QGIS may be pruning too, and a file that stays does no harm.
    with suppress(OSError):
        files = [(file.stat().st_mtime, file) for file in folder.glob("[0-9a-f]" * 16 + ".json")]
        for used, file in sorted(files, reverse=True)[KEPT:]:
            if used < time.time() - _SAFE_SECONDS:
                file.unlink()
