"""The kinds of correlation that a model's terms may have, by their names in a model file."""

from __future__ import annotations

from dataclasses import is_dataclass

from ..messages import PepitaError
from .layers import OverLayers
from .terms import Correlation, Same, Stationary

KINDS: dict[str, type[Correlation]] = {
    "space": Stationary,
    "along": OverLayers,
    "same_site": Same,
}
_BUILT_IN = frozenset(KINDS)


def register_correlation(name: str, kind: type[Correlation]) -> None:
    """Lets models with a new kind of term be saved and opened, for as long as Python runs.

    Parameters
    ----------
    name : str
        What a model file calls it.
    kind : subclass of Correlation
        A frozen dataclass whose fields are numbers, texts or truth values.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> import numpy as np
    >>> from pepita.core import Correlation, Model, Term, register_correlation
    >>> @dataclass(frozen=True)
    ... class Furrows(Correlation):
    ...     period: float
    ...     def at(self, separations):
    ...         return np.cos(2 * np.pi * separations.offsets[0] / self.period)
    >>> register_correlation("furrows", Furrows)
    >>> print(Model(0.1, terms=[Term(Furrows(20), 1)]).describe())
    nugget 0.1 + 1 × Furrows (period 20), on the data's own scale
    """
    if name in _BUILT_IN:
        raise PepitaError("'{name}' is one of Pepita's own kinds. Choose another name.", name=name)
    if not (isinstance(kind, type) and issubclass(kind, Correlation) and is_dataclass(kind)):
        raise PepitaError("A kind of term must be a dataclass that inherits from Correlation.")
    KINDS[name] = kind


def kind_name(correlation: Correlation) -> str:
    """What a model file calls the correlation's kind."""
    for name, kind in KINDS.items():
        if type(correlation) is kind:
            return name
    raise PepitaError(
        "A term of the kind {name} cannot be saved until register_correlation has named it.",
        name=type(correlation).__name__,
    )
