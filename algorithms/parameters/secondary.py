"""The group of cokriging's other variables."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from qgis.core import QgsProcessingParameterField

from ...core.kriging.predictor import Predictor
from ...core.messages import Caution, Message, PepitaError
from ...core.parsing.limits import BELOW_LIMIT
from ...core.progress import Progress
from ...core.samples.other_variables import MOST, faults
from ...core.samples.preparation import DUPLICATES
from ...core.samples.samples import Samples
from ...core.validation.second_variable import CokrigingGain, help_of
from ..framework.job import Job
from ..framework.text import tr
from ..io.read.points import Points
from .kinds import POINTS, Definition, explained, field, layer
from .samples import far_away, levels_like, second_samples_of, source_of, tell_about


def secondary_parameters(optional: bool) -> Iterator[Definition]:
    yield layer("SECONDARY", tr("Samples of the second variable"), POINTS, optional=optional)
    yield field("SECONDARY_FIELD", tr("Field of the second variable"), "SECONDARY", optional)
    further = QgsProcessingParameterField(
        "SECONDARY_FIELDS",
        tr("Further variables"),
        None,
        "SECONDARY",
        allowMultiple=True,
        optional=True,
    )
    yield explained(
        further,
        tr("More fields of the same layer. Each is used wherever it has a value, in any unit."),
    )


def others_of(job: Job, first: Samples) -> list[Samples]:
    """Of several, those that can tell nothing are left out and named."""
    further = job.fields("SECONDARY_FIELDS") if job.given("SECONDARY_FIELDS") else []
    if not further:
        return list(filter(None, [second_samples_of(job, "SECONDARY", first)]))
    if not job.given("SECONDARY"):
        raise PepitaError("Further variables need the layer that holds them. Choose it.")
    names = [*filter(None, [job.text("SECONDARY_FIELD")]), *further]
    if len(set(names)) > MOST:
        raise PepitaError("Cokriging takes up to {most} other variables.", most=MOST)
    source = source_of(job, "SECONDARY")
    levels = levels_like(job, first)
    points = Points(source, list(dict.fromkeys([*names, *levels.names])), job.progress(0, 0))
    tell_about(job, "SECONDARY", *points.notes)
    duplicates, below = job.choice("DUPLICATES", DUPLICATES), job.choice("BELOW_LIMIT", BELOW_LIMIT)
    others, unusable = list[Samples](), list[Message]()
    for name in names:
        if not np.isfinite(points.numbers(name, below)[0]).any():
            unusable.append(Message("'{name}' has no values", name=name))
            continue
        others.append(points.samples(name, duplicates, None, first.frame, "", below, levels))
        tell_about(job, "SECONDARY", *others[-1].notes, *far_away(first, others[-1].xy))
    found = faults(first, others)
    unusable += filter(None, found)
    if all(found):
        raise PepitaError("No other variable is of any use: {faults}.", faults=unusable)
    job.tell(*[Caution("Left out of the cokriging: {faults}.", faults=unusable)] * bool(unusable))
    return [own for own, fault in zip(others, found) if fault is None]


def told_help(job: Job, predictor: Predictor, progress: Progress) -> CokrigingGain | None:
    gain = help_of(predictor, progress)
    job.tell(*[gain.note] if gain else ())
    return gain
