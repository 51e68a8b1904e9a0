"""A variogram model: a nugget and any number of structures, with its trend and transform."""

from __future__ import annotations

import dataclasses
import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .. import refusals
from ..checks import (
    check_between,
    check_bounds,
    check_not_negative,
    check_option,
    check_positive,
    check_value,
)
from ..geometry.layout import AXES, SPACE
from ..geometry.sites import Separations, Sites
from ..messages import Caution, Message, PepitaError
from ..refusals import require_compatible
from ..samples.covariates import CovariateScale
from ..samples.trend import TRENDS
from ..transforms.normal_scores import NormalScores
from ..transforms.transform import Transform
from .axes import AxisModel, require_sills
from .effect import Effect
from .families import FAMILIES, NUGGET_LABEL
from .layers import OverLayers
from .sills import Sills, check_sill_matrix, cross_pairs, sills_as_tuple
from .structure import Structure
from .terms import Correlation, Stationary, Term, product_of
from .variance_window import VarianceWindow

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_Element = TypeVar("_Element")

_ONE_NAME_EACH = Message("one name for each other variable")
_ONE_EACH = Message("one for each other variable")
_NEEDS_LAMBDA = Message("0 when there is no transform")

# The passes may share this much of the nugget at most, so that each reading keeps some of its own.
_MOST_PASS_SHARE = 0.999
# A model file with a larger line factor is refused.
_MOST_LINE_FACTOR = 1000


@dataclass(frozen=True)
class PassErrors:
    """The errors that the readings of one pass, such as a harvester's, have in common."""

    share: float
    """Their share of the nugget."""
    range: float
    """The range of the exponential structure by which they fade along the pass."""
    lasting: float = 0.0
    """The part of `share` that does not fade, and holds for the whole pass."""

    def __post_init__(self) -> None:
        check_between("share", self.share, 0, _MOST_PASS_SHARE)
        check_between("lasting", self.lasting, 0, 1)
        check_positive("range", self.range)


@dataclass(frozen=True)
class Member:
    """One of the models that a map averages.

    Parameters
    ----------
    weight : float
        It counts as a share of the sum of the weights.
    nugget : float
        Its nugget.
    structures : sequence of Structure
        Its structures.
    effect : Effect, optional
        What the model's covariates add to it.

    Examples
    --------
    >>> from pepita.core import Member, Model, Structure
    >>> near = [Structure("spherical", 1, 50)]
    >>> far = [Structure("spherical", 1, 90)]
    >>> model = Model(0.1, near, members=[Member(3, 0.1, near), Member(1, 0.2, far)])
    >>> [weight for weight, _ in model.averaged()]
    [0.75, 0.25]
    """

    weight: float
    nugget: float
    structures: tuple[Structure, ...] = ()
    effect: Effect | None = None

    def __post_init__(self) -> None:
        check_positive("weight", self.weight)
        # Building a model checks the nugget and the structures, and makes those a tuple.
        checked = Model(self.nugget, self.structures)
        object.__setattr__(self, "structures", checked.structures)


@dataclass(frozen=True)
class Model:
    """A variogram model as people write it, with its trend, transform and bounds.

    Parameters
    ----------
    nugget : float
        On the scale of the transform, as all sills are.
    structures : sequence of Structure
        Nested structures. With none it is the pure nugget model.
    trend : {"constant", "linear", "quadratic"}
        The mean, as a polynomial in x and y.
    boxcox : float or NormalScores, optional
        Box-Cox's lambda (0 is the log), a table of normal scores, or None for no transform.
    secondary : Sills or sequence of Sills, optional
        The second variable's, in a linear model of coregionalisation; or each other variable's.
    cross : Sills or sequence of Sills, optional
        Those of the cross-variogram. With more variables, those of the pairs in this order: 1 and
        2; 1 and 3; 2 and 3; 1 and 4; and so on.
    unit : str
        The unit of the ranges, so that they can be converted for other samples.
    field : str
        The variable that it was fitted to.
    covariates : tuple of str
        The names of the covariates that it was fitted with.
    fitted : dict
        How it was fitted, for the record.
    notes : tuple of Message
        What its maker has to tell.
    shift : float
        Added to the values before the transform, so that zeros can take it.
    minimum : float, optional
        What the variable cannot go below, in the data's units.
    maximum : float, optional
        What it cannot go above.
    members : sequence of Member
        Maps are their weighted average, for which the model's own nugget and structures stand in
        reports. Changing those, the trend or the transform gives that single model.
    checksum : str
        Of the model that the members came with. It is how a change by hand is noticed.
    line_factor : float
        Only in models saved by release 0.2.0: kriging weighs the samples as if their nugget were
        this many times larger. It belongs to the members, and goes with them.
    passes : PassErrors, optional
        For samples along lines, the part of the nugget that the readings of a line share, and that
        maps filter out.
    scales : tuple of CovariateScale
        One for each of the first covariates, which are then in the covariance. Any others have a
        coefficient each, as an external drift.
    effect : Effect, optional
        What those covariates add to the covariance. The nugget and the structures describe the
        rest.
    along : AxisModel or sequence of AxisModel, optional
        The axis and the further terms of a model in depth or in time; or one for each of the two.
    barriers : float
        If its distances go round barriers, their whole length. It is then refused without them.
    secondary_fields : tuple of str
        With several other variables, their names, by which they are matched in any order.
    terms : sequence of Term
        Any terms that the other parameters cannot write. They are added to the covariance.
    local_variance : sequence of VarianceWindow
        Each scales the kriging error by the leave-one-out errors of the samples nearby. With none,
        the variance is the classical one. The prediction is the same either way.
    early_stand_ins : bool
        Only in models that release 0.3.0 fitted among barriers: they keep the curves that stood in
        for the spherical family and its kin there.
    secondary_transforms : sequence of Transform
        The Box-Cox transform, or none, that each other variable's sills are measured on.
    strata : sequence of float
        If it holds within strata: for each variable, the sill of their own levels. It is for the
        record, since kriging takes it from the samples again.

    Examples
    --------
    >>> from pepita.core import Model, Structure
    >>> model = Model(0.1, [Structure("spherical", 0.6, 900)], boxcox=0)
    >>> print(model.describe())
    nugget 0.1 + Spherical (partial sill 0.6, range 900), on the log scale, ln(z)
    """

    nugget: float = 0.0
    structures: tuple[Structure, ...] = ()
    trend: str = "constant"
    boxcox: float | NormalScores | None = None
    secondary: Sills | tuple[Sills, ...] | None = None
    cross: Sills | tuple[Sills, ...] | None = None
    unit: str = ""
    field: str = ""
    covariates: tuple[str, ...] = ()
    fitted: dict[str, Any] = dataclasses.field(default_factory=dict, hash=False)
    notes: tuple[Message, ...] = dataclasses.field(default=(), compare=False)
    shift: float = 0.0
    minimum: float | None = None
    maximum: float | None = None
    members: tuple[Member, ...] = ()
    checksum: str = dataclasses.field(default="", compare=False)
    line_factor: float = 1.0
    passes: PassErrors | None = None
    scales: tuple[CovariateScale, ...] = ()
    effect: Effect | None = None
    along: AxisModel | tuple[AxisModel, ...] | None = None
    barriers: float = 0.0
    secondary_fields: tuple[str, ...] = ()
    terms: tuple[Term, ...] = ()
    local_variance: tuple[VarianceWindow, ...] = ()
    early_stand_ins: bool = False
    secondary_transforms: tuple[Transform, ...] = ()
    strata: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        self._set("structures", tuple(self.structures))
        self._set("secondary_fields", tuple(self.secondary_fields))
        self._set("secondary_transforms", tuple(self.secondary_transforms))
        self._set("secondary", _none_one_or_several(sills_as_tuple(self.secondary)))
        self._set("cross", _none_one_or_several(sills_as_tuple(self.cross)))
        self._sort_axes()
        self._put_terms_on_axes()
        check_not_negative("nugget", self.nugget)
        check_not_negative("barriers", self.barriers)
        self._set("strata", tuple(self.strata))
        for level_sill in self.strata:
            check_not_negative("strata", level_sill)
        check_option(self.trend, TRENDS)
        has_lambda = self.transform.power is not None
        if self.nugget == 0 and not self.psill:
            raise PepitaError("The model has no variance: its nugget and partial sills are zero.")
        if self.secondary or self.cross:
            self._check_coregionalisation()
        check_value("shift", self.shift, has_lambda or not self.shift, _NEEDS_LAMBDA)
        check_bounds(self.minimum, self.maximum)
        check_between("line_factor", self.line_factor, 1, _MOST_LINE_FACTOR)
        self._set("members", tuple(self.members))
        require_compatible(*self.features)
        if self.members and self.secondary:
            raise PepitaError("A model for cokriging cannot have members.")
        self._drop_members_if_edited()
        if self.uses_covariates and not any(scale.weight for scale in self.scales):
            raise PepitaError("The model has an effect of covariates, but none has a weight.")
        if self.scales and self.secondary:
            raise PepitaError("In a model for cokriging, covariates can only be a linear drift.")
        if self.axes or self.terms:
            self._check_further_terms()
        self._set("local_variance", tuple(self.local_variance))
        self._check_windows()

    @property
    def axes(self) -> tuple[AxisModel, ...]:
        """`along` as a tuple, with depth before time. It is empty for a model in the plane."""
        if isinstance(self.along, AxisModel):
            return (self.along,)
        return tuple(self.along or ())

    @property
    def further_terms(self) -> list[Term]:
        """The terms besides the nugget, the structures, the passes and the covariates' effect."""
        on_axes = [term for axis in self.axes for term in axis.covariance_terms()]
        return [*on_axes, *self.terms]

    @property
    def across_space(self) -> tuple[Structure, ...]:
        """The structures, and each further term's factor in space with that term's sill."""
        structures = list(self.structures)
        for term in self.further_terms:
            for factor in term.factors:
                if isinstance(factor, Stationary) and not term.noise:
                    structures.append(replace(factor.structure, psill=term.psill))
        return tuple(structures)

    @property
    def features(self) -> tuple[str, ...]:
        """What the model needs of its samples, in the words of `refusals`."""
        features = []
        if self.covariates:
            features.append(refusals.COVARIATES)
        if self.passes is not None:
            features.append(refusals.PASSES)
        if self.barriers:
            features.append(refusals.BARRIERS)
        if self.strata:
            features.append(refusals.STRATA)
        if self.secondary is not None:
            features.append(refusals.VARIABLES)
        features += [axis.of for axis in self.axes]
        return tuple(features)

    @property
    def uses_covariates(self) -> bool:
        """Whether the model's covariance, or a member's, has terms on covariates."""
        return bool(self.effect or any(member.effect for member in self.members))

    @property
    def needs_stand_ins(self) -> bool:
        """Whether it was fitted among barriers, with a family that has a stand-in there."""
        of_members = [structure for member in self.members for structure in member.structures]
        families = {structure.family for structure in (*self.structures, *of_members)}
        return bool(self.barriers) and any(FAMILIES[family].stand_in for family in families)

    def with_linear_drift(self) -> Model:
        """A copy with all its covariates in the mean, and none in the covariance."""
        members = tuple(replace(member, effect=None) for member in self.members)
        return replace(self, scales=(), effect=None, members=members, checksum="")

    @property
    def transform(self) -> Transform:
        """The transform that `boxcox` and `shift` describe."""
        return Transform.read(self.boxcox, self.shift)

    # The transform's name in earlier releases.
    scale = transform

    def single(self) -> Model:
        """The model's own nugget and structures, without any members or errors of passes."""
        if self.members or self.passes:
            return replace(self, **_fields_without_members())
        return self

    def averaged(self) -> list[tuple[float, Model]]:
        """The single models behind a map, with weights that add up to 1, the heaviest first."""
        if not self.members:
            return [(1.0, self)]
        total_weight = sum(member.weight for member in self.members)
        common = replace(self, members=(), fitted={})
        weighted_models = []
        for member in sorted(self.members, key=lambda member: -member.weight):
            model = replace(
                common, nugget=member.nugget, structures=member.structures, effect=member.effect
            )
            weighted_models.append((member.weight / total_weight, model))
        return weighted_models

    @property
    def has_sill(self) -> bool:
        """Whether the variogram levels off, as all do but the power family's."""
        return all(FAMILIES[structure.family].has_sill for structure in self.structures)

    @property
    def psill(self) -> float:
        """The sum of the partial sills: of every term but the nugget and the covariates' effect."""
        of_structures = sum(structure.psill for structure in self.structures)
        of_further_terms = sum(term.psill for term in self.further_terms)
        return float(of_structures + of_further_terms)

    @property
    def sill(self) -> float:
        """The nugget plus the partial sills, or infinity for a model without a sill."""
        return self.nugget + self.psill if self.has_sill else math.inf

    @property
    def range(self) -> float:
        """The longest range across space; 0 for the pure nugget model."""
        ranges = [structure.range for structure in self.across_space if structure.psill]
        return max(ranges, default=0.0)

    @property
    def anisotropic(self) -> bool:
        return any(structure.ratio != 1 for structure in self.across_space)

    @property
    def azimuth(self) -> float:
        """The major axis of the strongest anisotropic structure, or 0 if there is none."""
        anisotropic = [structure for structure in self.across_space if structure.ratio != 1]
        if not anisotropic:
            return 0.0
        return max(anisotropic, key=lambda structure: structure.psill).azimuth

    def gamma(self, lag: ArrayLike, azimuth: ArrayLike | None = None) -> np.ndarray:
        """The model's semivariance across space: in depth or time, between points at one level.

        Parameters
        ----------
        lag : array_like
            Distances.
        azimuth : array_like, optional
            Their direction, in degrees clockwise from north. By default the major axis.

        Returns
        -------
        numpy.ndarray
            In the shape of `lag`.

        Examples
        --------
        >>> from pepita.core import Model, Structure
        >>> Model(1, [Structure("spherical", 4, 100)]).gamma([0, 50, 200]).tolist()
        [0.0, 3.75, 5.0]
        """
        direction = self.azimuth if azimuth is None else azimuth
        lags, angles = np.broadcast_arrays(np.asarray(lag, float), np.radians(direction))
        dx = np.ravel(lags * np.sin(angles))
        dy = np.ravel(lags * np.cos(angles))
        gamma = np.full(lags.size, float(self.nugget))
        for structure in self.structures:
            gamma += structure.psill * (1 - structure.rho(structure.reduced(dx, dy)))
        for term in self.further_terms:
            gamma += term.psill * _unit_semivariance(term, dx, dy)
        return np.where(lags == 0, 0.0, gamma.reshape(lags.shape))

    @property
    def variables(self) -> int:
        """How many variables the model has, the primary one included."""
        return 1 + len(sills_as_tuple(self.secondary))

    def sill_matrices(self) -> np.ndarray:
        """The nugget's matrix, then each structure's: (1 + structures, variables, variables)."""
        primary = Sills(self.nugget, tuple(structure.psill for structure in self.structures))
        matrices = np.empty((1 + len(self.structures), self.variables, self.variables))
        for variable, sills in enumerate((primary, *sills_as_tuple(self.secondary))):
            matrices[:, variable, variable] = sills.nugget, *sills.psills
        for sills, (row, column) in zip(sills_as_tuple(self.cross), cross_pairs(self.variables)):
            matrices[:, row, column] = matrices[:, column, row] = sills.nugget, *sills.psills
        return matrices

    def with_sills(self, matrices: np.ndarray, terms: Sequence[Term] | None = None) -> Model:
        """A copy with these `sill_matrices`. For another number of variables, give `terms` too."""

        def sills_at(row: int, column: int) -> Sills:
            nugget, *psills = matrices[:, row, column].tolist()
            return Sills(nugget, tuple(psills))

        count = matrices.shape[1]
        primary = sills_at(0, 0)
        structures = tuple(
            replace(structure, psill=psill)
            for structure, psill in zip(self.structures, primary.psills)
        )
        return replace(
            self,
            nugget=primary.nugget,
            structures=structures,
            secondary=tuple(sills_at(variable, variable) for variable in range(1, count)),
            cross=tuple(sills_at(row, column) for row, column in cross_pairs(count)),
            secondary_fields=self.secondary_fields if count == self.variables else (),
            secondary_transforms=self.secondary_transforms if count == self.variables else (),
            terms=self.terms if terms is None else tuple(terms),
        )

    def scaled(self, factor: float) -> Model:
        """A copy of a model of one variable, with the nugget and every sill times the factor."""
        structures = tuple(
            replace(structure, psill=structure.psill * factor) for structure in self.structures
        )
        effect = self.effect.scaled(factor) if self.effect else None
        axes = []
        for axis in self.axes:
            axis_terms = [replace(term, psill=term.psill * factor) for term in axis.terms]
            axes.append(replace(axis, terms=axis_terms))
        return replace(
            self,
            nugget=self.nugget * factor,
            structures=structures,
            effect=effect,
            along=tuple(axes),
            terms=tuple(replace(term, sill=term.sill * factor) for term in self.terms),
        )

    def primary(self) -> Model:
        """The model of the first variable alone."""
        terms = tuple(replace(term, sill=term.sill[:1, :1]) for term in self.terms)
        return replace(
            self,
            secondary=None,
            cross=None,
            secondary_fields=(),
            secondary_transforms=(),
            strata=self.strata[:1],
            terms=terms,
        )

    @property
    def label(self) -> Message:
        """The families alone, such as "Spherical + Gaussian"."""
        structures = self.structures or self.across_space
        names = [Message(FAMILIES[structure.family].label) for structure in structures]
        return _joined_by_plus(names or [Message(NUGGET_LABEL)])

    def describe(self) -> Message:
        """The whole model in words, with its parameters and its scale."""
        summands = [Message("nugget {value}", value=self.nugget)]
        if self.passes:
            share = round(100 * self.passes.share)
            summands = [
                Message(
                    "{nugget} ({percent}% shared along lines)", nugget=summands[0], percent=share
                )
            ]
        summands += [structure.describe(self.unit) for structure in self.structures]
        if self.effect:
            summands.append(Message("the covariates' effect"))
        if self.strata:
            summands.append(Message("a level for each stratum"))
        units = {SPACE: self.unit, **{axis.of: axis.unit for axis in self.axes}}
        summands += [term.describe(units) for term in self.further_terms]
        return Message(
            "{model}, on {scale}", model=_joined_by_plus(summands), scale=self.transform.label
        )

    # The steps of `__post_init__`.

    def _set(self, name: str, value: object) -> None:
        """Sets a field while the model is being built. It is frozen to everyone else."""
        object.__setattr__(self, name, value)

    def _sort_axes(self) -> None:
        """Puts depth before time, and refuses an axis that is given twice."""
        axes = tuple(sorted(self.axes, key=lambda axis: AXES.index(axis.of)))
        self._set("along", _none_one_or_several(axes))
        if len({axis.of for axis in axes}) < len(axes):
            raise PepitaError("'{name}' is given twice.", name=axes[0].of)

    def _put_terms_on_axes(self) -> None:
        """Makes each factor in depth or time logarithmic if the model's axis is, and else plain."""
        if not all(term.factors for term in self.terms):
            raise PepitaError("A term needs at least one factor. Give the nugget as 'nugget'.")
        logarithmic_axes = {axis.of for axis in self.axes if axis.log_offset is not None}

        def on_its_axis(factor: Correlation) -> Correlation:
            if not isinstance(factor, OverLayers):
                return factor
            return replace(factor, logarithmic=factor.axis in logarithmic_axes)

        terms = [
            term.with_factors(on_its_axis(factor) for factor in term.factors) for term in self.terms
        ]
        self._set("terms", tuple(terms))

    def _check_coregionalisation(self) -> None:
        secondary = sills_as_tuple(self.secondary)
        cross = sills_as_tuple(self.cross)
        pair_count = len(cross_pairs(self.variables))
        if self.variables > 2 and len(cross) != pair_count:
            raise PepitaError(
                "A model of {count} variables needs {pairs} entries in 'cross', one for each pair.",
                count=self.variables,
                pairs=pair_count,
            )
        psill_counts = {len(sills.psills) for sills in (*secondary, *cross)}
        if len(cross) != pair_count or psill_counts != {len(self.structures)}:
            raise PepitaError(
                "A cokriging model needs 'secondary' and 'cross', each with a nugget and one "
                "partial sill for each structure."
            )
        name_count = len(self.secondary_fields)
        names_none_or_all = name_count in (0, len(secondary))
        check_value("secondary_fields", name_count, names_none_or_all, _ONE_NAME_EACH)
        count = len(self.secondary_transforms)
        check_value("secondary_transforms", count, count in (0, len(secondary)), _ONE_EACH)
        matrices = self.sill_matrices()
        for matrix in matrices:
            check_sill_matrix(matrix)
        total_sills = matrices.sum(axis=0).diagonal()
        check_positive("secondary", total_sills[1:].min())

    def _drop_members_if_edited(self) -> None:
        """Sets the checksum, or drops the members if the model no longer has the one it came with.

        Members that were fitted with another model must not overrule a change by hand.
        """
        if not self.members:
            self._set("checksum", "")
            return
        checksum = self._computed_checksum()
        if self.checksum in ("", checksum):
            self._set("checksum", checksum)
            return
        note = Caution(
            "The model was changed after it was fitted, so it is used alone, and no longer as "
            "an average of {count} models.",
            count=len(self.members),
        )
        for name, value in _fields_without_members().items():
            self._set(name, value)
        self._set("notes", (*self.notes, note))
        self._set("checksum", "")

    def _computed_checksum(self) -> str:
        """A checksum of the model's own numbers. Saved files hold it, so it must never change."""
        values: list[float | str | None] = [
            self.nugget,
            self.trend,
            self.transform.power,
            self.shift,
        ]
        if self.transform.of_scores:
            values.append("scores")
        for structure in self.structures:
            values += vars(structure).values()
        if self.effect:
            values += vars(self.effect).values()
        text = " ".join(_checksum_word(value) for value in values)
        return f"{zlib.crc32(text.encode()):08x}"

    def _check_windows(self) -> None:
        directions = [window.of for window in self.local_variance]
        for of in directions:
            if directions.count(of) > 1:
                raise PepitaError("'{name}' is given twice.", name=of)
            if of != SPACE and of not in [axis.of for axis in self.axes]:
                raise PepitaError(
                    'The local variance has a window of "{of}", and "along" has no such axis.',
                    of=of,
                )

    def _check_further_terms(self) -> None:
        terms = self.further_terms
        factors = [factor for term in terms for factor in term.factors]
        structures = list(self.structures)
        needed_axes: set[str] = set()
        for factor in factors:
            if isinstance(factor, Stationary):
                structures.append(factor.structure)
                needed_axes.update(factor.axis_ranges)
            elif isinstance(factor, OverLayers):
                structures.append(factor.structure)
                needed_axes.add(factor.axis)
        require_sills(structures)
        if self.members:
            raise PepitaError("A model with further terms cannot have members.")
        missing_axes = needed_axes - {axis.of for axis in self.axes}
        if missing_axes:
            raise PepitaError(
                'A term is along "{of}", and "along" has no such axis.', of=missing_axes.pop()
            )
        for term in terms:
            if term.sill.shape != (self.variables, self.variables):
                raise PepitaError(
                    "A model of {count} variables needs a matrix of that size for each term's "
                    "sill.",
                    count=self.variables,
                )
            check_not_negative("psill", term.psill)
            check_sill_matrix(term.sill)


def model_in(source: object) -> Model:
    """The source itself if it is a model, or else the model of a `Fit` or of another result."""
    model = source if isinstance(source, Model) else getattr(source, "model", None)
    if not isinstance(model, Model):
        raise PepitaError(
            "This needs a model, as from fit_model or read_model, and was given a {kind}.",
            kind=type(source).__name__,
        )
    return model


def _unit_semivariance(term: Term, dx: np.ndarray, dy: np.ndarray) -> np.ndarray:
    """The term's gamma for a sill of 1, from the origin to (dx, dy) at the same depth and time."""
    zeros = np.zeros(len(dx))
    origin = Sites((zeros, zeros))
    ends = Sites((dx, dy))
    for axis in AXES:
        origin = origin.with_block(axis, (zeros, zeros))
        ends = ends.with_block(axis, (zeros, zeros))
    correlation = product_of(term.factors)
    mean_variance = (correlation.diagonal(origin) + correlation.diagonal(ends)) / 2
    return mean_variance - correlation.at(Separations(origin, ends))


def _none_one_or_several(values: tuple[_Element, ...]) -> _Element | tuple[_Element, ...] | None:
    """The form in which a model keeps its sills and axes: a tuple only if there are several."""
    if not values:
        return None
    return values[0] if len(values) == 1 else values


def _fields_without_members() -> dict[str, Any]:
    """The fields that belong to the members, with the values that they have without any."""
    return {"members": (), "fitted": {}, "line_factor": 1.0, "passes": None}


def _checksum_word(value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return str(value)
    # Ten digits, so that a program that rewrites the file's numbers changes nothing. Adding zero
    # turns -0.0 into 0.0.
    return f"{value + 0.0:.9e}"


def _joined_by_plus(summands: list[Message]) -> Message:
    if len(summands) == 1:
        return summands[0]
    return Message("{first} + {rest}", first=summands[0], rest=_joined_by_plus(summands[1:]))
