"""Errors that the readings of a pass share: of calibration, of swath and of delay.

A plain fit takes them for the field's, and finds it smooth along the passes and rough across them.
Here they are a share of the nugget, correlated along each line, that the map filters out.

Models with and without them are compared by `Hypothesis.loglik_at_mode`, which is the unit of the
leads below.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..fitting.fitter import Fitter
from ..fitting.specification import PassSpecification, Specification, StructureSpecification
from ..geometry.lines import Lines
from ..messages import Detail, Message
from ..model.model import PassErrors
from ..progress import Progress, stage
from ..quantities import quantity, to_two_digits
from .posterior import Hypothesis

# The lead that one account of the samples needs over another. The errors are two more numbers, and
# make every map slower, so a mere tie is not enough.
_NEEDED_LEAD = 1.5
# The lead that errors which last a whole pass need over fading ones. Less would filter real bands
# along the passes out of the map.
_NEEDED_LEAD_IF_LASTING = 10.0
# On a survey's grid, anisotropy of the field is believed unless it is behind by this much.
_BENEFIT_OF_DOUBT_ON_GRID = 2 * _NEEDED_LEAD
# In spacings of the lines. A pattern along them that is narrower than this is their own doing.
_NARROWEST_REAL_PATTERN = 4
# The fit takes one reading in each stretch of a line this long, in spacings of the lines. Closer
# readings would let the variation along the lines rule the fit.
_THINNING_INTERVAL = 0.75

_ISOTROPIC = StructureSpecification("exponential")
_ANISOTROPIC_ROUGH = StructureSpecification("exponential", ratio=None)
_ANISOTROPIC_SMOOTH = StructureSpecification("matern", kappa=1.5, ratio=None)


def with_pass_errors(
    fitter: Fitter, template: Specification, progress: Progress
) -> tuple[Fitter, Specification, list[Message]]:
    """The fitter and the template to go on with, and a note on any change.

    If the samples lie along lines and share errors there, the fitter is thinned and the template
    holds those errors. Otherwise both are returned as they are.
    """
    samples = fitter.samples
    if template.nugget is not None or samples.of_rates or samples.lines is None:
        return fitter, template, []
    lines = samples.lines
    thinned = thinned_along_lines(fitter, lines)
    errors = _estimate_pass_errors(thinned, template, lines, stage(progress, 0, 0))
    if errors is None:
        return fitter, template, []
    note = Detail(
        "The samples lie along {count} lines, about {apart} apart. The readings of a line share "
        "{percent}% of the nugget, as errors that the map filters out.",
        count=lines.count,
        apart=quantity(to_two_digits(lines.separation), samples.frame.unit),
        percent=round(100 * errors.share),
    )
    return thinned, replace(template, passes=PassSpecification(**vars(errors))), [note]


def _estimate_pass_errors(
    fitter: Fitter, template: Specification, lines: Lines, progress: Progress
) -> PassErrors | None:
    """The errors at their posterior mode, or None if the samples are explained as well without."""

    def fitted(
        term: StructureSpecification,
        passes: PassSpecification | None,
        similar: Sequence[Hypothesis] = (),
    ) -> Hypothesis:
        specification = replace(template, terms=(term,), passes=passes)
        return Hypothesis(fitter, specification).find_mode(similar, progress)

    without_errors = fitted(_ISOTROPIC, passes=None)
    fading = fitted(_ISOTROPIC, PassSpecification())
    lasting = fitted(_ISOTROPIC, PassSpecification(lasting=None), similar=[fading])
    with_errors = fading
    # Errors that last a whole pass must be clear, and likelier than a real band along the passes.
    if lasting.loglik_at_mode > fading.loglik_at_mode + _NEEDED_LEAD_IF_LASTING:
        band = fitted(_ANISOTROPIC_ROUGH, PassSpecification(), similar=[fading])
        if lasting.loglik_at_mode > band.loglik_at_mode:
            with_errors = lasting
    if with_errors.loglik_at_mode < without_errors.loglik_at_mode + _NEEDED_LEAD:
        return None

    if lines.in_step:
        # Someone laid these lines out, and the field itself may be anisotropic along them.
        for term in (_ANISOTROPIC_ROUGH, _ANISOTROPIC_SMOOTH):
            anisotropic = fitted(term, passes=None, similar=[without_errors])
            if _anisotropy_is_real(anisotropic, with_errors, lines):
                return None
    return with_errors.model_at_mode().passes


def _anisotropy_is_real(anisotropic: Hypothesis, with_errors: Hypothesis, lines: Lines) -> bool:
    """Whether to believe in an anisotropic field rather than in errors of the passes.

    It is believed if it is likelier and spans several lines, and on a survey's grid unless the
    samples clearly say otherwise.
    """
    [structure] = anisotropic.model_at_mode().structures
    lead = anisotropic.loglik_at_mode - with_errors.loglik_at_mode
    minor_range = structure.range * structure.ratio
    if minor_range > _NARROWEST_REAL_PATTERN * lines.separation and lead > _NEEDED_LEAD:
        return True
    return lines.is_grid and lead > -_BENEFIT_OF_DOUBT_ON_GRID


def thinned_along_lines(fitter: Fitter, lines: Lines) -> Fitter:
    """A fitter for readings about as far apart as the lines are.

    What varies over less than the lines' spacing says nothing of the ground between them.
    """
    return fitter.thinned_to(lines.thinned_rows(_THINNING_INTERVAL), lines.separation)


def paints_stripes(hypothesis: Hypothesis) -> bool:
    """Whether the hypothesis's ellipse lies along lines that are known to have their own errors."""
    if hypothesis.specification.passes is None:
        return False
    lines = hypothesis.fitter.samples.lines
    if lines is None:
        return False
    structures = hypothesis.model_at_mode().structures
    return any(lines.run_along(structure.azimuth) for structure in structures)
