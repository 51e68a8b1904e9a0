"""The practice files of the manual's guides: two farms, a lake, a forest and a polluted site.

The numbers are invented, and the guides quote results from them. Any change here, even to the order
of the random draws, changes those results.

Places are in metres from the farm's south-west corner until they are written, in degrees.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...algorithms.io.files.staging import Staging
from ...core.messages import PepitaError
from .farm import Farm
from .forest import forest_texts
from .seasons import seasons_texts
from .site import site_texts


def write_practice_files(folder: str) -> list[Path]:
    """Writes the files, the same on every machine, and gives their paths. The boundary is last."""
    # Unlike a Generator's, these streams never change between versions of numpy.
    texts_by_name = {
        **forest_texts(np.random.RandomState(3)),
        **site_texts(np.random.RandomState(5)),
        **seasons_texts(np.random.RandomState(11)),
        **Farm(np.random.RandomState(7)).texts(),
    }
    texts_by_path = {Path(folder, name): text for name, text in texts_by_name.items()}
    for path, text in texts_by_path.items():
        if path.exists() and path.read_bytes().replace(b"\r", b"") != text.encode():
            raise PepitaError("'{path}' is there already. Choose an empty folder.", path=str(path))
    with Staging() as staging:
        for path, text in texts_by_path.items():
            if not path.exists():
                staging.write_text(str(path), text)
    return list(texts_by_path)
