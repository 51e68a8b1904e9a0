"""The group of cokriging's other variables."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...core.automatic.cokriging_gain import cokriging_gain
from ...core.kriging.predictor import Predictor
from ...core.messages import Caution, Message, PepitaError
from ...core.progress import Progress
from ...core.samples.limits import BELOW_LIMIT
from ...core.samples.other_variables import MOST, reasons_of_no_use
from ...core.samples.preparation import DUPLICATES
from ...core.samples.samples import Samples
from ...core.validation.second_variable import CokrigingGain
from ..framework.job import Job
from ..framework.text import tr
from ..io.read.points import Points
from .kinds import POINTS, Definition, explained, field, layer, several_fields
from .samples import (
    cautions_if_far_away,
    matching_level_fields,
    second_samples_of,
    source_of,
    tell_about_layer,
)


def secondary_parameters(optional: bool) -> Iterator[Definition]:
    yield layer("SECONDARY", tr("Samples of the second variable"), POINTS, optional=optional)
    yield field(
        "SECONDARY_FIELD", tr("Field of the second variable"), "SECONDARY", optional=optional
    )
    yield explained(
        several_fields("SECONDARY_FIELDS", tr("Further variables"), "SECONDARY", optional=True),
        tr("More fields of the same layer. Each is used wherever it has a value, in any unit."),
    )


def others_of(job: Job, primary: Samples) -> list[Samples]:
    """The samples of cokriging's secondary variables, in the frame of the primary one.

    Of several, those that can tell nothing are left out and named in the log.
    """
    further_fields = job.fields("SECONDARY_FIELDS") if job.given("SECONDARY_FIELDS") else []
    if not further_fields:
        second = second_samples_of(job, "SECONDARY", primary)
        return [second] if second else []
    if not job.given("SECONDARY"):
        raise PepitaError("Further variables need the layer that holds them. Choose it.")
    second_field = job.text("SECONDARY_FIELD")
    fields = [second_field, *further_fields] if second_field else further_fields
    if len(set(fields)) > MOST:
        raise PepitaError("Cokriging takes up to {most} other variables.", most=MOST)

    variables, reasons_left_out = _read_variables(job, fields, primary)
    usable = []
    for variable, fault in zip(variables, reasons_of_no_use(primary, variables)):
        if fault is None:
            usable.append(variable)
        else:
            reasons_left_out.append(fault)
    if not usable:
        raise PepitaError("No other variable is of any use: {faults}.", faults=reasons_left_out)
    if reasons_left_out:
        job.tell(Caution("Left out of the cokriging: {faults}.", faults=reasons_left_out))
    return usable


def _read_variables(
    job: Job, fields: list[str], primary: Samples
) -> tuple[list[Samples], list[Message]]:
    """The samples of each field of the secondary layer, and a message for each that is empty."""
    source = source_of(job, "SECONDARY")
    level_fields = matching_level_fields(job, primary)
    distinct_fields = list(dict.fromkeys([*fields, *level_fields.names]))
    points = Points(source, distinct_fields, job.progress(0, 0))
    tell_about_layer(job, "SECONDARY", *points.notes)
    duplicates = job.choice("DUPLICATES", DUPLICATES)
    below_limit = job.choice("BELOW_LIMIT", BELOW_LIMIT)

    variables = []
    empty_fields = []
    for name in fields:
        values, _ = points.numbers(name, with_limits=True)
        if not np.isfinite(values).any():
            empty_fields.append(Message("'{name}' has no values", name=name))
            continue
        samples = points.samples(
            name, duplicates, frame=primary.frame, below_limit=below_limit, levels=level_fields
        )
        tell_about_layer(
            job, "SECONDARY", *samples.notes, *cautions_if_far_away(primary, samples.xy)
        )
        variables.append(samples)
    return variables, empty_fields


def assess_and_log_cokriging(
    job: Job, predictor: Predictor, progress: Progress
) -> CokrigingGain | None:
    """Finds and logs how much the secondary variables lower the error, if that can be found."""
    gain = cokriging_gain(predictor, progress)
    if gain:
        job.tell(gain.note)
    return gain
