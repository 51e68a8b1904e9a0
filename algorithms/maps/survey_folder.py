"""Keeps a survey from replacing one of other samples, such as last season's, without a word."""

from __future__ import annotations

import zlib
from collections.abc import Mapping
from itertools import count
from pathlib import Path

from osgeo import gdal

from ...core.messages import Caution
from ..framework.job import Job
from ..io.files.failures import open_quietly, writing
from ..io.files.file_names import safe_stem
from ..io.files.seals import bears_seal
from ..io.read.points import Points

# The metadata in which a survey's map records its samples, and the name of their layer.
_SKETCH = "PEPITA_SAMPLES"
_LAYER = "PEPITA_LAYER"
# How many checksums a sketch has. More would judge the overlap of two surveys more closely, but
# lengthen the map's metadata.
_SKETCH_SIZE = 32
# Samples count as the same if at least this share of their sketch is. With more, a few corrections
# would make a new survey. With less, two seasons of round values on one grid could pass for one.
_SAME_SHARE = 0.6


def sketch_of(points: Points, field: str) -> set[str]:
    """The lowest checksums of the samples' places and values (a bottom-k MinHash).

    Two sets of samples share about as much of their sketches as they do of their rows.
    """
    rows = zip(points.xy.tolist(), points.cells(field))
    checksums = {
        zlib.crc32(f"{x:.10g} {y:.10g} {value}".encode(errors="replace"))
        for (x, y), value in rows
        if value not in (None, "") and value == value
    }
    return {f"{checksum:x}" for checksum in sorted(checksums)[:_SKETCH_SIZE]}


def record_samples(draft: Path, sketch: set[str], layer_name: str) -> None:
    """Writes into a map's GeoTIFF which samples it was made from."""
    with writing(draft.name):
        dataset = gdal.Open(str(draft), gdal.GA_Update)
        dataset.SetMetadataItem(_SKETCH, " ".join(sorted(sketch)))
        dataset.SetMetadataItem(_LAYER, layer_name)
        # GDAL writes the file when the last reference to it goes.
        del dataset


def folder_for(job: Job, layer_name: str, sketches: Mapping[str, set[str]]) -> Path:
    """The folder to write to: the chosen one, or one inside it if an earlier survey is to be kept.

    `sketches` has the samples of each map, by the text that its file is named after.
    """
    chosen = Path(job.destination("FOLDER"))
    if not _holds_other_survey(chosen, layer_name, sketches):
        return chosen
    if not job.read("Boolean", "KEEP_EARLIER"):
        job.tell(
            Caution(
                "The folder held a survey of other samples, whose files of the same names are "
                "replaced. To keep such files, tick '{name}'.",
                name=job.label("KEEP_EARLIER"),
            )
        )
        return chosen
    stem = safe_stem(layer_name)
    candidates = (chosen / (stem if number == 1 else f"{stem}_{number}") for number in count(1))
    folder = next(
        candidate
        for candidate in candidates
        if not candidate.is_file() and not _holds_other_survey(candidate, layer_name, sketches)
    )
    job.results["FOLDER"] = str(folder)
    job.tell(
        Caution(
            "The folder holds a survey of other samples, which is kept. This one is in '{path}'.",
            path=str(folder),
        )
    )
    return folder


def _holds_other_survey(folder: Path, layer_name: str, sketches: Mapping[str, set[str]]) -> bool:
    """Whether maps that would be replaced have other samples.

    Where only the table would be replaced, the layers' names decide.
    """
    earlier = {path.stem: _metadata(path) for path in folder.glob("*.tif") if bears_seal(path)}
    verdicts = [
        _differ(sketch, set(earlier[safe_stem(text)].get(_SKETCH, "").split()))
        for text, sketch in sketches.items()
        if safe_stem(text) in earlier
    ]
    if verdicts:
        return any(verdicts)
    return bool(earlier) and layer_name not in [found.get(_LAYER) for found in earlier.values()]


def _differ(sketch: set[str], earlier_sketch: set[str]) -> bool:
    return len(sketch & earlier_sketch) < _SAME_SHARE * max(len(sketch), len(earlier_sketch))


def _metadata(path: Path) -> dict[str, str]:
    dataset = open_quietly(path, gdal.OF_RASTER)
    return {} if dataset is None else dict(dataset.GetMetadata())
