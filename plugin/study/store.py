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

# The number of models kept. More let older entries of the history run again, and fill the profile.
KEPT = 200
# However many, those of the last day stay: a run that waits its turn may need them.
_PROTECTED_SECONDS = 24 * 3600
# A file is named by this many hexadecimal digits of its text's hash.
_NAME_DIGITS = 16


def stored(model: Model) -> Path:
    """Writes a model to the profile, and gives its path, which depends only on the model."""
    text = model_to_json(model)
    stem = hashlib.sha256(text.encode()).hexdigest()[:_NAME_DIGITS]
    path = Path(QgsApplication.qgisSettingsDirPath(), "pepita", "models", f"{stem}.json")
    with Staging() as staging:
        staging.write_text(path, text)
    _prune(path.parent)
    return path


def _prune(folder: Path) -> None:
    """Deletes the least recently used models, and no file that was not named here."""
    name_pattern = "[0-9a-f]" * _NAME_DIGITS + ".json"
    # Another QGIS may be pruning too, and a file that stays does no harm.
    with suppress(OSError):
        dated_files = [(file.stat().st_mtime, file) for file in folder.glob(name_pattern)]
        newest_first = sorted(dated_files, reverse=True)
        for last_used, file in newest_first[KEPT:]:
            if last_used < time.time() - _PROTECTED_SECONDS:
                file.unlink()
