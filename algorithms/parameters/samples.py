"""The samples group, which says what to read, and the mean group: trend, covariates, transform."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
)

from ...core.aliases import Geometry
from ...core.automatic.request import DRIFTS, FAMILY_CHOICES, Request
from ...core.automatic.transform_choice import resolve_transform
from ...core.kriging.mean import described
from ...core.messages import Caution, Detail, Message, PepitaError, phrase
from ...core.progress import Progress
from ...core.samples.limits import BELOW_LIMIT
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
from ..io.read.split_time import split_time_cautions
from ..io.read.strata import read_strata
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

# Places this many of the samples' diameters from the nearest sample are taken for a mistake. Less
# would warn of deliberate extrapolation, and more would miss a CRS that is only a little wrong.
_FAR_IN_DIAMETERS = 2


def sample_parameters(optional: bool = False, about_field: str = "") -> Iterator[Definition]:
    """The layer of samples and its field, whose usual help `about_field` can replace."""
    yield layer("INPUT", tr("Samples"), POINTS, optional=optional)
    yield explained(
        field("FIELD", tr("Field"), "INPUT", optional=optional),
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
    yield explained(
        advanced(layer("STRATA", tr("Strata"), POLYGONS, optional=True)),
        tr(
            "Polygons with different histories, such as fields or stands. Each gets a level of its "
            "own, and its map uses no samples across its border. All share one variogram."
        ),
    )
    yield explained(
        advanced(field("STRATA_FIELD", tr("Names of the strata"), "STRATA", optional=True)),
        tr("Polygons with one name are one stratum. Empty: each polygon is one."),
    )


def apply_barriers(job: Job, points: Points) -> None:
    """Gives the points the run's shore, barriers and strata, if it has any."""
    within = source_of(job, "WITHIN") if job.given("WITHIN") else None
    barriers = source_of(job, "BARRIERS") if job.given("BARRIERS") else None
    points.confine(within, barriers)
    points.strata = strata_of(job, points.source.crs)


def strata_of(job: Job, crs: str) -> dict[str, Geometry] | None:
    """The run's strata in this CRS, by name, or None if it has none."""
    if not job.given("STRATA"):
        return None
    strata, notes = read_strata(source_of(job, "STRATA"), job.text("STRATA_FIELD"), crs)
    job.tell(*notes)
    return strata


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
    """The choice of what to do with results below a detection limit."""
    below_limit = choice(
        "BELOW_LIMIT", tr("Below a detection limit"), BELOW_LIMIT.values(), optional=True
    )
    # It brings in more rows, so a script that does not ask for it keeps those that it had.
    below_limit.setGuiDefaultValueOverride(list(BELOW_LIMIT).index("censored"))
    return explained(
        advanced(below_limit),
        tr(
            "For results such as <0.05 or >500. A censored value says only that it is beyond its "
            "limit. Leaving such results out, or taking half, biases the map."
        ),
    )


def holdout_parameters() -> Iterator[Definition]:
    """A separate layer of samples to test the predictions on."""
    yield explained(
        layer("TEST", tr("Test samples"), POINTS, optional=True),
        tr("Given: they are predicted from all the samples, in place of cross-validation."),
    )
    yield explained(
        field("TEST_FIELD", tr("Field of the test samples"), "TEST", optional=True),
        tr("Empty: the field with the same name."),
    )


def mean_parameters(in_data_units: bool = False) -> Iterator[Definition]:
    """The trend, the covariates and the transform.

    The form always starts with the automatic transform. A script that leaves it out gets that too
    if the algorithm's outputs are `in_data_units`, and otherwise gets none.
    """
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
        advanced(whole("SEED", tr("Random seed"), default=0, minValue=0)),
        tr("The same input, parameters and seed give the same result."),
    )


def source_of(job: Job, name: str) -> Source:
    """Opens the layer of the parameter `name`, with what is known of the file behind it."""
    source = job.read("Source", name)
    if source is None:
        raise PepitaError("The layer for '{name}' could not be opened.", name=job.label(name))
    value = job.parameters.get(name)
    is_subset = False
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        has_filter = bool(getattr(value, "filterExpression", ""))
        is_subset = value.selectedFeaturesOnly or value.featureLimit != -1 or has_filter
        value = value.source
    vector_layer = job.algorithm.parameterAsVectorLayer({name: value}, name, job.context)
    # Reading the file directly would give all its features.
    file = None if is_subset else PlainFile.of(vector_layer)
    return replace(
        Source.from_processing(source),
        origin=TextOrigin.of(vector_layer),
        file=file,
        uri=ogr_uri(vector_layer),
    )


def samples_of(job: Job, progress: Progress = None) -> Samples:
    """Reads the samples from the INPUT layer, and logs what was found."""
    value_field = job.text("FIELD")
    if not value_field:
        raise PepitaError("Choose the field that holds the samples' values.")
    error_field = job.text("ERROR_FIELD")
    if error_field == value_field:
        raise PepitaError("The field of error variances cannot be the field of the values.")
    fields = [value_field, error_field] if error_field else [value_field]
    fields += level_fields_of(job).names
    if len(set(fields)) < len(fields):
        raise PepitaError("The same field was chosen twice. Choose a different one for each.")
    points = Points(source_of(job, "INPUT"), fields, progress)
    job.tell(*points.notes, *split_time_cautions(points.source, job.text("TIME_FIELD")))
    apply_barriers(job, points)
    return samples_from_points(job, points)


def samples_from_points(job: Job, points: Points) -> Samples:
    """Makes the samples of the run's field from points that are already read."""
    samples = points.samples(
        job.text("FIELD"),
        job.choice("DUPLICATES", DUPLICATES),
        covariates_of(job),
        errors=job.text("ERROR_FIELD"),
        below_limit=job.choice("BELOW_LIMIT", BELOW_LIMIT),
        levels=level_fields_of(job),
    )
    job.has_censored = samples.censored
    job.confined = samples.stations if samples.frame.barriers else None
    job.tell(*samples.notes)
    if not samples.levels:
        job.tell(Message("Samples of '{name}': {count}.", name=samples.name, count=len(samples)))
    return samples


def second_samples_of(
    job: Job, name: str, first: Samples, covariates: bool = False
) -> Samples | None:
    """The samples of a second layer, in the frame of the `first`, or None if it was not given.

    The layer is the parameter `name`, and its field `name_FIELD`, which defaults to the first's.
    """
    if not job.given(name):
        return None
    source = source_of(job, name)
    # Error variances belong to the first variable, which only test samples share.
    error_field = job.text("ERROR_FIELD") if name == "TEST" else ""
    if error_field and source.fields.lookupField(error_field) < 0:
        taken_as_exact = Message(
            "It has no field '{field}', so its values are taken as exact.", field=error_field
        )
        tell_about_layer(job, name, taken_as_exact)
        error_field = ""
    samples = read_samples(
        source,
        job.text(f"{name}_FIELD") or job.text("FIELD"),
        job.choice("DUPLICATES", DUPLICATES),
        covariates_of(job) if covariates else None,
        first.frame,
        job.progress(0, 0),
        error_field,
        job.choice("BELOW_LIMIT", BELOW_LIMIT),
        levels=matching_level_fields(job, first),
    )
    tell_about_layer(job, name, *samples.notes, *cautions_if_far_away(first, samples.xy))
    return samples


def matching_level_fields(job: Job, first: Samples) -> LevelFields:
    """The fields of depth and time for a second layer.

    They have the same names as the first layer's, and dates in the order that those showed.
    """
    fields = level_fields_of(job)
    for axis in first.levels.axes:
        if axis.order:
            return fields._replace(date_order=axis.order)
    return fields


def cautions_if_far_away(samples: Samples, xy: np.ndarray) -> list[Message]:
    """A warning if all these places lie far from the samples, as a layer in the wrong CRS does."""
    places = xy[np.isfinite(xy).all(axis=1)]
    if len(places) and samples.diameter > 0:
        distances, _ = samples.tree.query(places)
        if distances.min() > _FAR_IN_DIAMETERS * samples.diameter:
            return [
                Caution("All of them lie far from the main samples. Check the CRS of both layers.")
            ]
    return []


def tell_about_layer(job: Job, name: str, *notes: Message) -> None:
    """Logs notes, each after the label of the layer parameter `name`. Warnings stay warnings."""
    for note in notes:
        job.tell(type(note)("{name}: {text}", name=job.label(name), text=note))


def transform_of(job: Job) -> Transform:
    """The transform that was asked for, which may be the automatic one."""
    key = job.choice("TRANSFORM", TRANSFORMS)
    power = job.number("LAMBDA")
    power_suits_transform = key == "boxcox" or (key == "log" and power == 0)
    if power is not None and not power_suits_transform:
        raise PepitaError(
            "A lambda was given, but the transform is not Box-Cox. Change one of them."
        )
    # A script that names a family and leaves the transform out has always meant none.
    if is_null(job.parameters.get("TRANSFORM")) and job.choice("FAMILY", FAMILY_CHOICES) != "auto":
        return PLAIN
    return transform_named(key, power)


def transform_named(key: str, power: float | None = None) -> Transform:
    """The transform for a key of `TRANSFORMS`, and for Box-Cox any fixed power."""
    if key == "log":
        power = 0.0
    return Transform(key) if power is None else Transform.read(power)


def key_of(transform: Transform) -> str:
    """The key in `TRANSFORMS` that stands for a transform."""
    return "log" if transform.power == 0 else transform.kind


def variogram_inputs_of(job: Job, samples: Samples) -> tuple[Samples, tuple[str, Transform]]:
    """What an experimental variogram is to be made from.

    That is the samples, less any effect of their covariates, and then the trend and the transform.
    """
    trend = job.choice("TREND", TRENDS)
    requested_transform = transform_of(job)
    progress = job.progress(0, 0)
    # A script that leaves the drift out has always meant the residuals of least squares.
    automatic_drift = (
        not is_null(job.parameters.get("DRIFT")) and job.choice("DRIFT", DRIFTS) == "auto"
    )
    if automatic_drift and samples.quantities.size:
        request = Request(trend=trend, boxcox=requested_transform, local_variance=False)
        model = request.fit(request.fitter(samples), progress).fit.model
        samples = described(samples, model, progress)
        transform = model.transform
        notes: list[Message] = [
            Detail("The variogram is of what the automatic model's covariates leave.")
        ]
    else:
        transform, notes = resolve_transform(samples, trend, requested_transform, progress)
    job.tell(*notes, Message("Semivariances and sills are on {scale}.", scale=transform.label))
    return samples, (trend, transform)
