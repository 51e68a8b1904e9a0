"""The sills of a linear model of coregionalisation, and the check that they can hold together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..checks import check_not_negative, check_value
from ..messages import Message, PepitaError

# How far a correlation may pass 1, and an eigenvalue of the correlations fall below 0, by rounding.
# Tighter ones refuse fitted models that lie on the boundary; looser ones let invalid models in.
_CORRELATION_TOLERANCE = 1e-9
_EIGENVALUE_TOLERANCE = 1e-8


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


def sills_as_tuple(sills: Sills | Sequence[Sills] | None) -> tuple[Sills, ...]:
    """A model's `secondary` or `cross` as a tuple, whether it has none, one or several."""
    if isinstance(sills, Sills):
        return (sills,)
    return tuple(sills or ())


def cross_pairs(variables: int) -> list[tuple[int, int]]:
    """The pairs of variables in the order of `cross`: (0, 1), (0, 2), (1, 2), (0, 3) and so on."""
    return [(first, second) for second in range(variables) for first in range(second)]


def check_sill_matrix(matrix: np.ndarray) -> None:
    """Refuses a matrix of sills that is not positive semi-definite.

    Each pair of variables is checked first, so that the error can say what its cross sill may be.
    """
    for sill in matrix.diagonal()[1:].tolist():
        check_not_negative("secondary", sill)
    deviations = np.sqrt(matrix.diagonal())
    for first, second in cross_pairs(len(matrix)):
        cross_sill = float(matrix[first, second])
        limit = float(deviations[first] * deviations[second])
        is_valid = abs(cross_sill) <= limit * (1 + _CORRELATION_TOLERANCE)
        rule = Message("between {low} and {high}", low=-limit, high=limit)
        check_value("cross", cross_sill, is_valid, rule)
    divisors = np.where(deviations > 0, deviations, 1)
    correlations = matrix / divisors / divisors[:, None]
    if np.linalg.eigvalsh(correlations)[0] < -_EIGENVALUE_TOLERANCE:
        raise PepitaError(
            "The model's cross sills cannot all hold at once: their matrix is not positive "
            "semi-definite. Bring them nearer to zero."
        )
