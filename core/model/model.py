"""A variogram model: a nugget and any number of structures, with its trend and transform."""

from __future__ import annotations

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from dataclasses import field as declared
from typing import Any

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
from ..geometry.layout import AXES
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
from .structure import Structure
from .terms import Correlation, Stationary, Term, product_of

_ONE_EACH = Message("one name for each other variable")
_NEEDS_LAMBDA = Message("0 when there is no transform")


@dataclass(frozen=True)
class Sills:
    """The sills of another variable, or of a cross-variogram, in a model for cokriging.

    Parameters
    ----------
    nugget : float
        Its nugget.
    psills : tuple of float
        A partial sill for each of the model's structures.

    Examples
    --------
    >>> from pepita.core import Model, Sills, Structure
    >>> shape = [Structure("spherical", 1, 80)]
    >>> joint = Model(0.1, shape, secondary=Sills(0.2, (4,)), cross=Sills(0, (1.5,)))
    >>> joint.sill_matrices()[1].tolist()
    [[1.0, 1.5], [1.5, 4.0]]
    """

    nugget: float
    psills: tuple[float, ...]


@dataclass(frozen=True)
class PassErrors:
    """The `share` of the nugget that the readings of one line have in common. The `lasting` part of
    that holds for the whole line. The rest fades as an exponential structure with this `range`."""

    share: float
    range: float
    lasting: float = 0.0

    def __post_init__(self) -> None:
        check_between("share", self.share, 0, 0.999)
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
    >>> near, far = ([Structure("spherical", 1, reach)] for reach in (50, 90))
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
        object.__setattr__(self, "structures", Model(self.nugget, self.structures).structures)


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
        Maps are their weighted average, and the model's own nugget and structures are the ones to
        report. Changing those, the trend or the transform gives that single model.
    checksum : str
        Of the model that the members came with. It is how a change by hand is noticed.
    line_factor : float
        Only in models saved by release 0.2.0: kriging weighs the samples as if their nugget were
        this many times larger. It belongs to the members, and goes with them.
    passes : PassErrors, optional
        For samples along lines, the part of the nugget that the readings of a line share, and that
        maps filter out. It too goes with the members.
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
    fitted: dict[str, Any] = declared(default_factory=dict, hash=False)
    notes: tuple[Message, ...] = declared(default=(), compare=False)
    shift: float = 0.0
    minimum: float | None = None
    maximum: float | None = None
    members: tuple[Member, ...] = ()
    checksum: str = declared(default="", compare=False)
    line_factor: float = 1.0
    passes: PassErrors | None = None
    scales: tuple[CovariateScale, ...] = ()
    effect: Effect | None = None
    along: AxisModel | tuple[AxisModel, ...] | None = None
    barriers: float = 0.0
    secondary_fields: tuple[str, ...] = ()
    terms: tuple[Term, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "structures", tuple(self.structures))
        object.__setattr__(self, "secondary_fields", tuple(self.secondary_fields))
        for name in ("secondary", "cross"):
            own = _listed(getattr(self, name))
            object.__setattr__(self, name, own if len(own) > 1 else next(iter(own), None))
        self._settle_axes()
        check_not_negative("nugget", self.nugget)
        check_not_negative("barriers", self.barriers)
        check_option(self.trend, TRENDS)
        power = self.transform.power
        if self.nugget == 0 and not self.psill:
            raise PepitaError("The model has no variance: its nugget and partial sills are zero.")
        if self.secondary or self.cross:
            self._check_coregionalisation()
        check_value("shift", self.shift, not self.shift or power is not None, _NEEDS_LAMBDA)
        check_bounds(self.minimum, self.maximum)
        check_between("line_factor", self.line_factor, 1, 1000)
        self._check_members()
        if self.uses_covariates and not any(scale.weight for scale in self.scales):
            raise PepitaError("The model has an effect of covariates, but none has a weight.")
        if self.scales and self.secondary:
            raise PepitaError("In a model for cokriging, covariates can only be a linear drift.")
        self._check_terms()

    def _settle_axes(self) -> None:
        """Depth comes before time, and each factor along an axis takes that axis's scale."""
        axes = tuple(sorted(self.axes, key=lambda axis: AXES.index(axis.of)))
        object.__setattr__(self, "along", axes if len(axes) > 1 else next(iter(axes), None))
        logarithmic = {axis.of: axis.log_offset is not None for axis in axes}
        if len(logarithmic) < len(axes):
            raise PepitaError("'{name}' is given twice.", name=axes[0].of)

        def on_its_axis(factor: Correlation) -> Correlation:
            if not isinstance(factor, OverLayers):
                return factor
            return replace(factor, logarithmic=logarithmic.get(factor.axis, False))

        if not all(term.factors for term in self.terms):
            raise PepitaError("A term needs at least one factor. Give the nugget as 'nugget'.")
        terms = (term.with_factors(map(on_its_axis, term.factors)) for term in self.terms)
        object.__setattr__(self, "terms", tuple(terms))

    def _check_terms(self) -> None:
        if not (self.axes or self.terms):
            return
        factors = [factor for term in self.further_terms for factor in term.factors]
        shaped = [f.structure for f in factors if isinstance(f, (Stationary, OverLayers))]
        require_sills([*self.structures, *shaped])
        if self.members:
            raise PepitaError("A model with further terms cannot have members.")
        needed = {f.axis for f in factors if isinstance(f, OverLayers)}
        needed |= {axis for f in factors if isinstance(f, Stationary) for axis in f.axis_ranges}
        for axis in needed - {axis.of for axis in self.axes}:
            raise PepitaError('A term is along "{of}", and "along" has no such axis.', of=axis)
        for term in self.further_terms:
            if term.sill.shape != (self.variables, self.variables):
                raise PepitaError(
                    "A model of {count} variables needs a matrix of that size for each term's "
                    "sill.",
                    count=self.variables,
                )
            check_not_negative("psill", term.psill)
            _check_sills(term.sill)

    @property
    def axes(self) -> tuple[AxisModel, ...]:
        return (self.along,) if isinstance(self.along, AxisModel) else tuple(self.along or ())

    @property
    def further_terms(self) -> list[Term]:
        """Those besides the nugget, the structures, the passes and the covariates' effect."""
        return [*(term for axis in self.axes for term in axis.covariance_terms()), *self.terms]

    @property
    def across_space(self) -> tuple[Structure, ...]:
        """Its structures, and each further term's factor in space with that term's sill."""
        further = (
            replace(factor.structure, psill=term.psill)
            for term in self.further_terms
            for factor in term.factors
            if isinstance(factor, Stationary) and not term.noise
        )
        return (*self.structures, *further)

    @property
    def features(self) -> tuple[str, ...]:
        """What it needs of its samples, in the words of `refusals`."""
        present = {
            refusals.COVARIATES: bool(self.covariates),
            refusals.PASSES: self.passes is not None,
            refusals.BARRIERS: bool(self.barriers),
            refusals.VARIABLES: self.secondary is not None,
        }
        others = (feature for feature, has in present.items() if has)
        return (*others, *(axis.of for axis in self.axes))

    @property
    def uses_covariates(self) -> bool:
        """Whether its covariance, or a member's, has terms on them."""
        return bool(self.effect or any(member.effect for member in self.members))

    def with_linear_drift(self) -> Model:
        """With its covariates in the mean, whatever they were in."""
        members = tuple(replace(member, effect=None) for member in self.members)
        return replace(self, scales=(), effect=None, members=members, checksum="")

    @property
    def transform(self) -> Transform:
        return Transform.read(self.boxcox, self.shift)

    scale = transform

    def single(self) -> Model:
        """The reported model alone."""
        return replace(self, **_alone()) if self.members or self.passes else self

    def averaged(self) -> list[tuple[float, Model]]:
        """The single models behind a map, with weights that add up to 1, the heaviest first."""
        total = sum(member.weight for member in self.members)
        alone = replace(self, members=(), fitted={})
        return [
            (
                m.weight / total,
                replace(alone, nugget=m.nugget, structures=m.structures, effect=m.effect),
            )
            for m in sorted(self.members, key=lambda member: -member.weight)
        ] or [(1.0, self)]

    @property
    def has_sill(self) -> bool:
        return all(FAMILIES[structure.family].has_sill for structure in self.structures)

    @property
    def psill(self) -> float:
        """Of all its terms but the nugget and the covariates' effect."""
        further = sum(term.psill for term in self.further_terms)
        return float(sum(structure.psill for structure in self.structures) + further)

    @property
    def sill(self) -> float:
        return self.nugget + self.psill if self.has_sill else math.inf

    @property
    def range(self) -> float:
        """The longest range across space; 0 for the pure nugget model."""
        return max((s.range for s in self.across_space if s.psill), default=0.0)

    @property
    def anisotropic(self) -> bool:
        return any(structure.ratio != 1 for structure in self.across_space)

    @property
    def azimuth(self) -> float:
        """The major axis of the strongest anisotropic structure."""
        anisotropic = [structure for structure in self.across_space if structure.ratio != 1]
        return max(anisotropic, key=lambda s: s.psill).azimuth if anisotropic else 0.0

    def gamma(self, lag: Any, azimuth: Any = None) -> np.ndarray:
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
        lag, angle = np.broadcast_arrays(
            np.asarray(lag, float), np.radians(self.azimuth if azimuth is None else azimuth)
        )
        dx, dy = np.ravel(lag * np.sin(angle)), np.ravel(lag * np.cos(angle))
        total = np.full(lag.size, float(self.nugget))
        for structure in self.structures:
            total += structure.psill * (1 - structure.rho(structure.reduced(dx, dy)))
        for term in self.further_terms:
            total += term.psill * _semivariance_across(term, dx, dy)
        return np.where(lag == 0, 0.0, total.reshape(lag.shape))

    @property
    def variables(self) -> int:
        return 1 + len(_listed(self.secondary))

    def sill_matrices(self) -> np.ndarray:
        """The nugget's matrix, then each structure's, with a row for each variable."""
        own = Sills(self.nugget, tuple(structure.psill for structure in self.structures))
        made = np.empty((1 + len(self.structures), self.variables, self.variables))
        for at, sills in enumerate((own, *_listed(self.secondary))):
            made[:, at, at] = sills.nugget, *sills.psills
        for sills, (one, other) in zip(_listed(self.cross), _pairs(self.variables)):
            made[:, one, other] = made[:, other, one] = sills.nugget, *sills.psills
        return made

    def with_sills(self, matrices: np.ndarray, terms: Sequence[Term] | None = None) -> Model:
        """The inverse of `sill_matrices`. For another number of variables, give the `terms` too."""

        def sills(row: int, column: int) -> Sills:
            nugget, *psills = matrices[:, row, column].tolist()
            return Sills(nugget, tuple(psills))

        own, count = sills(0, 0), matrices.shape[1]
        return replace(
            self,
            nugget=own.nugget,
            structures=tuple(replace(s, psill=v) for s, v in zip(self.structures, own.psills)),
            secondary=tuple(sills(at, at) for at in range(1, count)),
            cross=tuple(sills(*pair) for pair in _pairs(count)),
            secondary_fields=self.secondary_fields * (count == self.variables),
            terms=self.terms if terms is None else tuple(terms),
        )

    def scaled(self, factor: float) -> Model:
        """Of one variable, with the nugget and every other sill times the factor."""
        structures = tuple(replace(s, psill=s.psill * factor) for s in self.structures)
        effect = self.effect and self.effect.scaled(factor)
        axes = tuple(
            replace(axis, terms=[replace(term, psill=term.psill * factor) for term in axis.terms])
            for axis in self.axes
        )
        return replace(
            self,
            nugget=self.nugget * factor,
            structures=structures,
            effect=effect,
            along=axes,
            terms=tuple(replace(term, sill=term.sill * factor) for term in self.terms),
        )

    def primary(self) -> Model:
        terms = tuple(replace(term, sill=term.psill) for term in self.terms)
        return replace(self, secondary=None, cross=None, secondary_fields=(), terms=terms)

    @property
    def label(self) -> Message:
        """The families alone, such as "Spherical + Gaussian"."""
        families = [s.family for s in self.structures or self.across_space]
        names = [Message(FAMILIES[family].label) for family in families]
        return _joined(names or [Message(NUGGET_LABEL)])

    def describe(self) -> Message:
        nugget = Message("nugget {value}", value=self.nugget)
        effect = [Message("the covariates' effect")] * bool(self.effect)
        further = [term.describe() for term in self.further_terms]
        parts = _joined([nugget, *(own.describe() for own in self.structures), *effect, *further])
        return Message("{model}, on {scale}", model=parts, scale=self.transform.label)

    def _check_members(self) -> None:
        object.__setattr__(self, "members", tuple(self.members))
        require_compatible(*self.features)
        if self.members and self.secondary:
            raise PepitaError("A model for cokriging cannot have members.")
        own = self._own_checksum() if self.members else ""
        if own and self.checksum not in ("", own):
            note = Caution(
                "The model was changed after it was fitted, so it is used alone, and no longer as "
                "an average of {count} models.",
                count=len(self.members),
            )
            own = ""
            for name, value in {**_alone(), "notes": (*self.notes, note)}.items():
                object.__setattr__(self, name, value)
        object.__setattr__(self, "checksum", own)

    def _own_checksum(self) -> str:
        values: list[Any] = [self.nugget, self.trend, self.transform.power, self.shift]
        values += ["scores"] * self.transform.of_scores
        values += [value for structure in self.structures for value in vars(structure).values()]
        values += vars(self.effect).values() if self.effect else ()
        # Ten digits, so that a program that rewrites the file's numbers changes nothing.
        words = (str(v) if v is None or isinstance(v, str) else f"{v + 0.0:.9e}" for v in values)
        return f"{zlib.crc32(' '.join(words).encode()):08x}"

    def _check_coregionalisation(self) -> None:
        count, cross = self.variables, _listed(self.cross)
        sizes = {len(sills.psills) for sills in (*_listed(self.secondary), *cross)}
        if count > 2 and len(cross) != len(_pairs(count)):
            raise PepitaError(
                "A model of {count} variables needs {pairs} entries in 'cross', one for each pair.",
                count=count,
                pairs=len(_pairs(count)),
            )
        if len(cross) != len(_pairs(count)) or sizes != {len(self.structures)}:
            raise PepitaError(
                "A cokriging model needs 'secondary' and 'cross', each with a nugget and one "
                "partial sill for each structure."
            )
        named = len(self.secondary_fields) in (0, count - 1)
        check_value("secondary_fields", len(self.secondary_fields), named, _ONE_EACH)
        for matrix in (matrices := self.sill_matrices()):
            _check_sills(matrix)
        check_positive("secondary", matrices.sum(axis=0).diagonal()[1:].min())


def model_in(given: Any) -> Model:
    """The model itself, or that of a `Fit` or of another result that has one."""
    model = given if isinstance(given, Model) else getattr(given, "model", None)
    if not isinstance(model, Model):
        raise PepitaError(
            "This needs a model, as from fit_model or read_model, and was given a {kind}.",
            kind=type(given).__name__,
        )
    return model


def _semivariance_across(term: Term, dx: np.ndarray, dy: np.ndarray) -> np.ndarray:
    """As a share of the term's sill, from the origin to other sites at the same depth and time."""
    zeros = np.zeros(len(dx))
    origin, others = Sites((zeros, zeros)), Sites((dx, dy))
    for axis in AXES:
        origin = origin.with_block(axis, (zeros, zeros))
        others = others.with_block(axis, (zeros, zeros))
    correlation = product_of(term.factors)
    variance = (correlation.diagonal(origin) + correlation.diagonal(others)) / 2
    return variance - correlation.at(Separations(origin, others))


def _check_sills(matrix: np.ndarray) -> None:
    """That they are positive semi-definite."""
    for own in matrix.diagonal()[1:].tolist():
        check_not_negative("secondary", own)
    deviations = np.sqrt(matrix.diagonal())
    for one, other in _pairs(len(matrix)):
        cross, limit = float(matrix[one, other]), float(deviations[one] * deviations[other])
        rule = Message("between {low} and {high}", low=-limit, high=limit)
        check_value("cross", cross, abs(cross) <= limit * (1 + 1e-9), rule)
    scales = np.where(deviations > 0, deviations, 1)
    if np.linalg.eigvalsh(matrix / scales / scales[:, None])[0] < -1e-8:
        raise PepitaError(
            "The model's cross sills cannot all hold at once: their matrix is not positive "
            "semi-definite. Bring them nearer to zero."
        )


def _listed(sills: Any) -> tuple[Sills, ...]:
    return (sills,) if isinstance(sills, Sills) else tuple(sills or ())


def _pairs(count: int) -> list[tuple[int, int]]:
    return [(one, other) for other in range(count) for one in range(other)]


def _alone() -> dict[str, Any]:
    """Without what belongs to the members."""
    return {"members": (), "fitted": {}, "line_factor": 1.0, "passes": None}


def _joined(parts: list[Message]) -> Message:
    if len(parts) == 1:
        return parts[0]
    return Message("{first} + {rest}", first=parts[0], rest=_joined(parts[1:]))
