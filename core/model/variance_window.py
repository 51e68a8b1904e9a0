"""How a model's variance follows the samples nearby. `kriging/local_scale.py` has the formula."""

from __future__ import annotations

from dataclasses import dataclass

from ..checks import check_between, check_option, check_positive, check_value
from ..geometry.layout import AXES, SPACE
from ..messages import Message

MOST_NEIGHBOURS = 1000
"""The most samples in a window in space. Each is looked up for every node of a lattice."""


@dataclass(frozen=True)
class VarianceWindow:
    """The samples whose leave-one-out errors scale a target's kriging error.

    Parameters
    ----------
    of : {"space", "depth", "time"}
        Where the samples lie near the target.
    size : float
        In space, how many of the nearest places count. In depth or time, how far the window reaches
        on each side, on the scale of that axis's ranges.
    prior : float
        How many samples the model's own variance counts for beside them.

    Examples
    --------
    >>> from pepita.core import Model, Structure, VarianceWindow
    >>> window = VarianceWindow("space", size=25, prior=5)
    >>> Model(0.1, [Structure("spherical", 1, 80)], local_variance=[window]).local_variance[0].size
    25
    """

    of: str
    size: float
    prior: float

    def __post_init__(self) -> None:
        check_option(self.of, (SPACE, *AXES))
        check_positive("size", self.size)
        check_positive("prior", self.prior)
        if self.of == SPACE:
            check_between("size", self.size, 2, MOST_NEIGHBOURS)
            check_value("size", self.size, self.size == int(self.size), Message("a whole number"))
