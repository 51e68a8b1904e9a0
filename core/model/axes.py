"""What a model adds to its structures in the plane, to krige in depth or in time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..checks import check_not_negative, check_option, check_positive
from ..geometry.layout import DEPTH, TIME
from ..geometry.sites import STATION
from ..messages import Message, PepitaError
from .families import FAMILIES
from .layers import OverLayers
from .structure import Structure
from .terms import Correlation, Same, Stationary, Term, product_of


@dataclass(frozen=True)
class AxisTerm:
    """A partial sill, times each of the factors that are given.

    Parameters
    ----------
    psill : float
        The partial sill. Those of the two structures are not used.
    space : Structure, optional
        A factor across space.
    along : Structure, optional
        A factor along depth or time.
    same_site : bool
        Whether the term is each site's own. It fills gaps, and is no part of a map elsewhere.
    range_along : float, optional
        It makes `space` an ellipsoid in three dimensions, with this range along depth or time.

    Examples
    --------
    >>> from pepita.core import AxisTerm, Structure
    >>> print(AxisTerm(0.3, along=Structure("exponential", 1, 5), same_site=True).describe())
    0.3 × same site × Exponential (range 5) along
    """

    psill: float
    space: Structure | None = None
    along: Structure | None = None
    same_site: bool = False
    range_along: float | None = None

    def __post_init__(self) -> None:
        check_not_negative("psill", self.psill)
        if not (self.space or self.along or self.same_site):
            raise PepitaError("A term needs at least one of 'space', 'along' and 'same_site'.")
        for name in ("space", "along"):
            structure = getattr(self, name)
            if structure is not None:
                require_sills([structure])
                object.__setattr__(self, name, replace(structure, psill=1.0))
        if self.range_along is not None:
            check_positive("range_along", self.range_along)
            if self.space is None or self.along is not None:
                raise PepitaError("'range_along' goes with 'space', and in place of 'along'.")

    def term(self, axis: str, logarithmic: bool) -> Term:
        """This as a term of a covariance, on the `axis` of depth or of time."""
        factors: list[Correlation] = []
        if self.same_site:
            factors.append(Same(STATION))
        if self.space is not None:
            if axis == DEPTH:
                factors.append(Stationary(self.space, depth_range=self.range_along))
            else:
                factors.append(Stationary(self.space, time_range=self.range_along))
        if self.along is not None:
            factors.append(OverLayers(self.along, axis, logarithmic))
        return Term(product_of(factors), self.psill, noise=self.same_site)

    @classmethod
    def of(cls, term: Term) -> AxisTerm:
        """The inverse of `term`, except that an ellipsoid loses its `range_along`."""
        in_space = None
        on_axis = None
        same_site = False
        for factor in term.factors:
            if type(factor) is Stationary:
                in_space = factor.structure
            elif type(factor) is OverLayers:
                on_axis = factor.structure
            elif type(factor) is Same:
                same_site = True
        return cls(term.sill.item(), space=in_space, along=on_axis, same_site=same_site)

    def describe(self) -> Message:
        """The term in words: its partial sill times each factor."""
        words = Message("{text}", text=self.psill)
        # By itself the term does not know its axis, so either will do, and the words name neither.
        for factor in self.term(TIME, logarithmic=False).factors:
            if isinstance(factor, OverLayers):
                factor_words = Message("{factor} along", factor=factor.structure.as_factor())
            else:
                factor_words = factor.describe()
            words = Message("{first} × {rest}", first=words, rest=factor_words)
        return words


@dataclass(frozen=True)
class AxisModel:
    """The part of a model that is in depth or in time.

    Parameters
    ----------
    of : {"depth", "time"}
        What the axis is.
    terms : sequence of AxisTerm
        They are added to the model's nugget and structures.
    log_offset : float, optional
        Given, the axis is the natural log of the depth plus this, and ranges along it are on that
        scale.
    slope : bool
        Whether the mean has a straight line along the axis.
    unit : str
        Of the depths or times: "mm", "cm", "m", "days", or "" if it is not known.

    Examples
    --------
    >>> from pepita.core import AxisModel, AxisTerm, Model, Structure
    >>> ellipsoid = AxisTerm(1, Structure("spherical", 1, 300), range_along=40)
    >>> Model(0.1, along=AxisModel("depth", [ellipsoid])).along.of
    'depth'
    """

    of: str
    terms: Sequence[AxisTerm] = ()
    log_offset: float | None = None
    slope: bool = False
    unit: str = ""

    def __post_init__(self) -> None:
        check_option(self.of, (DEPTH, TIME))
        object.__setattr__(self, "terms", tuple(self.terms))
        if self.log_offset is not None:
            check_positive("log_offset", self.log_offset)

    def covariance_terms(self) -> list[Term]:
        """Its terms as those of a covariance."""
        logarithmic = self.log_offset is not None
        return [axis_term.term(self.of, logarithmic) for axis_term in self.terms]


def require_sills(structures: Sequence[Structure]) -> None:
    """Refuses the power family, which cannot be part of a model with further terms."""
    if not all(FAMILIES[structure.family].has_sill for structure in structures):
        raise PepitaError(
            "A model in depth or time, or with further terms, needs families with a sill."
        )


# The names of the two classes in release 0.3.0.
Along = AxisModel
AlongTerm = AxisTerm
