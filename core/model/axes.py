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
            if (own := getattr(self, name)) is not None:
                require_sills([own])
                object.__setattr__(self, name, replace(own, psill=1.0))
        if self.range_along is not None:
            check_positive("range_along", self.range_along)
            if self.space is None or self.along is not None:
                raise PepitaError("'range_along' goes with 'space', and in place of 'along'.")

    def term(self, axis: str, logarithmic: bool) -> Term:
        factors: list[Correlation] = [Same(STATION)] if self.same_site else []
        if self.space is not None:
            factors.append(Stationary(self.space, **{f"{axis}_range": self.range_along}))
        if self.along is not None:
            factors.append(OverLayers(self.along, axis, logarithmic))
        return Term(product_of(factors), self.psill, noise=self.same_site)

    @classmethod
    def of(cls, term: Term) -> AxisTerm:
        """The inverse of `term`, but for an ellipsoid."""
        factors = term.correlation.factors if term.correlation else ()
        own = {type(each): getattr(each, "structure", None) for each in factors}
        return cls(term.sill.item(), own.get(Stationary), own.get(OverLayers), Same in own)

    def describe(self) -> Message:
        words = Message("{text}", text=self.psill)
        for factor in self.term(TIME, False).factors:
            part = factor.describe()
            if isinstance(factor, OverLayers):
                # By itself it does not know its axis.
                part = Message("{factor} along", factor=factor.structure.as_factor)
            words = Message("{first} × {rest}", first=words, rest=part)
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
        return [own.term(self.of, self.log_offset is not None) for own in self.terms]


def require_sills(structures: Sequence[Structure]) -> None:
    if not all(FAMILIES[own.family].has_sill for own in structures):
        raise PepitaError(
            "A model in depth or time, or with further terms, needs families with a sill."
        )


# Their names in release 0.3.0.
Along = AxisModel
AlongTerm = AxisTerm
