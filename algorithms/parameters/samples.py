"""The samples and mean groups."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterEnum,
)

from ...core.automatic.request import DRIFTS, FAMILY_CHOICES, Request
from ...core.automatic.transform_choice import resolve_transform
from ...core.kriging.mean import described
from ...core.messages import Caution, Message, PepitaError, phrase
from ...core.parsing.limits import BELOW_LIMIT
from ...core.progress import Progress
from ...core.samples.preparation import DUPLICATES
from ...core.samples.samples import Samples
from ...core.samples.trend import TRENDS
from ...core.transforms.transform import PLAIN, Transform
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import is_null
from ..io.read.bulk import PlainFile
from ..io.read.points import LevelFields, Points, read_samples
from ..io.read.sources import Source, ogr_uri
from ..io.read.text_layers import TextOrigin
from .covariates import covariate_parameters, covariates_of
from .kinds import (
    LINES,
    POINTS,
    POLYGONS,
    Definition,
    advanced,
    choice,
    explained,
    field,
    layer,
    real,
    whole,
)
from .levels import level_fields_of

# The order is that of the TRANSFORM parameter: append only.
TRANSFORMS = {
    "none": phrase("None"),
    "log": phrase("Logarithm"),
    "boxcox": phrase("Box-Cox"),
    "auto": phrase("Automatic"),
    "scores": phrase("Normal scores"),
}


def sample_parameters(optional: bool = False, about_field: str = "") -> Iterator[Definition]:
    yield layer("INPUT", tr("Samples"), POINTS, optional=optional)
    yield explained(
        field("FIELD", tr("Field"), "INPUT", optional),
        about_field
        or tr(
            "Numbers, or text that holds numbers. Samples without a value are left out and counted."
        ),
    )
    yield duplicates_parameter()
    yield limit_parameter()


def barrier_parameters() -> Iterator[Definition]:
    yield explained(
        advanced(layer("WITHIN", tr("Paths keep within"), POLYGONS, optional=True)),
        tr(
            "Polygons that no path leaves, such as a lake. Distances go round its shore and "
            "islands, and a map stops at the shore."
        ),
    )
    yield explained(
        advanced(layer("BARRIERS", tr("Barriers"), LINES, POLYGONS, optional=True)),
        tr("Lines or polygons that no path crosses, such as faults. Distances go round them."),
    )


def confine(job: Job, points: Points) -> None:
    points.confine(*(source_of(job, n) if job.given(n) else None for n in ("WITHIN", "BARRIERS")))


def error_parameter() -> Definition:
    return explained(
        advanced(field("ERROR_FIELD", tr("Field of error variances"), "INPUT", optional=True)),
        tr(
            "Each sample's own measurement error, as a variance: the standard deviation squared. "
            "Doubtful samples then count for less, and the map filters the error out."
        ),
    )


def duplicates_parameter() -> Definition:
    return advanced(choice("DUPLICATES", tr("Samples at the same place"), DUPLICATES.values()))


def limit_parameter() -> Definition:
    label, options = tr("Below a detection limit"), list(map(tr, BELOW_LIMIT.values()))
    below = QgsProcessingParameterEnum("BELOW_LIMIT", label, options, defaultValue=0, optional=True)
    # It brings in more rows, so a script that does not ask for it keeps those that it had.
    below.setGuiDefaultValueOverride(1)
    return explained(
        advanced(below), tr("For results such as <0.05. Leaving them out makes a map too high.")
    )


def holdout_parameters() -> Iterator[Definition]:
    yield explained(
        layer("TEST", tr("Test samples"), POINTS, optional=True),
        tr("Given: they are predicted from all the samples, in place of cross-validation."),
    )
    yield explained(
        field("TEST_FIELD", tr("Field of the test samples"), "TEST", optional=True),
        tr("Empty: the field with the same name."),
    )


def mean_parameters(in_data_units: bool = False) -> Iterator[Definition]:
    """TRANSFORM is automatic for people, and for scripts too if outputs are `in_data_units`."""
    yield explained(
        choice("TREND", tr("Trend"), TRENDS.values()),
        tr("A polynomial in the coordinates for the mean. Not constant: universal kriging."),
    )
    yield from covariate_parameters()
    transform = choice("TRANSFORM", tr("Transform"), TRANSFORMS.values())
    automatic = list(TRANSFORMS).index("auto")
    if in_data_units:
        transform.setDefaultValue(automatic)
    else:
        transform.setGuiDefaultValueOverride(automatic)
    yield explained(transform, transform_help())
    yield explained(
        advanced(real("LAMBDA", tr("Box-Cox lambda"), minValue=-10, maxValue=10)),
        tr("Empty: estimated from the data."),
    )


def transform_help() -> str:
    return tr(
        "For skewed values. Automatic takes none, the square root or the logarithm, whichever "
        "predicts best, and copes with zeros. Normal scores suit any histogram, even one with two "
        "peaks. Maps come back in the data's own units."
    )


def seed_parameter() -> Definition:
    return explained(
        advanced(whole("SEED", tr("Random seed"), 0, minValue=0)),
        tr("The same input, parameters and seed give the same result."),
    )


def source_of(job: Job, name: str) -> Source:
    source = job.read("Source", name)
    if source is None:
        raise PepitaError("The layer for '{name}' could not be opened.", name=job.label(name))
    given, narrowed = job.parameters.get(name), False
    if isinstance(given, QgsProcessingFeatureSourceDefinition):
        narrowed = given.selectedFeaturesOnly or given.featureLimit != -1
        given, narrowed = given.source, narrowed or bool(getattr(given, "filterExpression", ""))
    opened = job.algorithm.parameterAsVectorLayer({name: given}, name, job.context)
    file = None if narrowed else PlainFile.of(opened)
    return replace(
        Source.from_processing(source), origin=TextOrigin.of(opened), file=file, uri=ogr_uri(opened)
    )


def samples_of(job: Job, progress: Progress = None) -> Samples:
    if not job.text("FIELD"):
        raise PepitaError("Choose the field that holds the samples' values.")
    if job.text("ERROR_FIELD") == job.text("FIELD"):
        raise PepitaError("The field of error variances cannot be the field of the values.")
    fields = [*filter(None, map(job.text, ("FIELD", "ERROR_FIELD"))), *level_fields_of(job).names]
    if len(set(fields)) < len(fields):
        raise PepitaError("The same field was chosen twice. Choose a different one for each.")
    points = Points(source_of(job, "INPUT"), fields, progress)
    job.tell(*points.notes)
    confine(job, points)
    return samples_among(job, points)


def samples_among(job: Job, points: Points) -> Samples:
    duplicates, below = job.choice("DUPLICATES", DUPLICATES), job.choice("BELOW_LIMIT", BELOW_LIMIT)
    samples = points.samples(
        job.text("FIELD"),
        duplicates,
        covariates_of(job),
        None,
        job.text("ERROR_FIELD"),
        below,
        level_fields_of(job),
    )
    job.confined = samples.stations if samples.frame.barriers else None
    job.tell(*samples.notes)
    if not samples.levels:
        job.tell(Message("Samples of '{name}': {count}.", name=samples.name, count=len(samples)))
    return samples


def second_samples_of(
    job: Job, name: str, first: Samples, covariates: bool = False
) -> Samples | None:
    """The layer `name`, in the first samples' frame. Its field defaults to theirs."""
    if not job.given(name):
        return None
    source, errors = source_of(job, name), job.text("ERROR_FIELD") * (name == "TEST")
    if errors and source.fields.lookupField(errors) < 0:
        exact = Message(
            "It has no field '{field}', so its values are taken as exact.", field=errors
        )
        tell_about(job, name, exact)
        errors = ""
    samples = read_samples(
        source,
        job.text(f"{name}_FIELD") or job.text("FIELD"),
        job.choice("DUPLICATES", DUPLICATES),
        covariates_of(job) if covariates else None,
        first.frame,
        job.progress(0, 0),
        errors,
        job.choice("BELOW_LIMIT", BELOW_LIMIT),
        levels=levels_like(job, first),
    )
    tell_about(job, name, *samples.notes, *far_away(first, samples.xy))
    return samples


def levels_like(job: Job, first: Samples) -> LevelFields:
    """Another layer has its depths and times in fields of the same names, and its dates in the
    order that the first one's showed."""
    fields = level_fields_of(job)
    order = next((axis.order for axis in first.levels.axes if axis.order), fields.date_order)
    return fields._replace(date_order=order)


def far_away(samples: Samples, xy: np.ndarray) -> list[Message]:
    """A layer in the wrong CRS lands nowhere near the samples."""
    known = xy[np.isfinite(xy).all(axis=1)]
    if len(known) and 0 < 2 * samples.diameter < samples.tree.query(known)[0].min():
        return [Caution("All of them lie far from the main samples. Check the CRS of both layers.")]
    return []


def tell_about(job: Job, name: str, *notes: Message) -> None:
    """Says which layer each note is about."""
    for note in notes:
        job.tell(type(note)("{name}: {text}", name=job.label(name), text=note))


def transform_of(job: Job) -> Transform:
    key, power = job.choice("TRANSFORM", TRANSFORMS), job.number("LAMBDA")
    if power is not None and key != "boxcox" and (key, power) != ("log", 0):
        raise PepitaError(
            "A lambda was given, but the transform is not Box-Cox. Change one of them."
        )
    # A script that names a family and leaves the transform out has always meant none.
    if is_null(job.parameters.get("TRANSFORM")) and job.choice("FAMILY", FAMILY_CHOICES) != "auto":
        return PLAIN
    return transform_named(key, power)


def transform_named(key: str, power: float | None = None) -> Transform:
    """From a key of `TRANSFORMS`."""
    power = 0.0 if key == "log" else power
    return Transform(key) if power is None else Transform.read(power)


def key_of(transform: Transform) -> str:
    return "log" if transform.power == 0 else transform.kind


def mean_of(job: Job, samples: Samples) -> tuple[Samples, tuple[str, Transform]]:
    """For a variogram: the samples less any effect of covariates, the trend and the scale."""
    trend, asked, early = job.choice("TREND", TRENDS), transform_of(job), job.progress(0, 0)
    # A script that leaves the drift out has always meant the residuals of least squares.
    automatic = not is_null(job.parameters.get("DRIFT")) and job.choice("DRIFT", DRIFTS) == "auto"
    if automatic and samples.quantities.size:
        request = Request(trend=trend, boxcox=asked)
        model = request.fit(request.fitter(samples), early).fit.model
        samples, transform = described(samples, model, early), model.transform
        notes = [Message("The variogram is of what the automatic model's covariates leave.")]
    else:
        transform, notes = resolve_transform(samples, trend, asked, early)
    job.tell(*notes, Message("Semivariances and sills are on {scale}.", scale=transform.label))
    return samples, (trend, transform)
