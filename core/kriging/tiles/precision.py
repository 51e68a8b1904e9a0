"""Where a tile's correlations may be worked out in single precision, in a third of the time.

Squared distances, factors and all sums are still found in double precision. Each correlation is
then off by about 1e-7, which kriging magnifies as far as the system is ill-conditioned. Within the
two limits here, a map moves by under a thousandth of its standard error, in root mean square. That
is far less than tiles are off anyway.
"""

from __future__ import annotations

import numpy as np

from ...aliases import Precision
from ...model.covariance import Covariance
from .quadtree import Quadtree

# Every variable's nugget must be at least this share of its sill. At a fifth of it, the smooth
# families broke the bound above.
_LEAST_NUGGET_SHARE = 5e-3
# A mean of many samples has lost its nugget. So each node must also keep this share of its
# variance, given the nodes before it.
_LEAST_SHARE_KEPT = 1e-4


def precisions_for(covariance: Covariance, tree: Quadtree) -> list[Precision]:
    """The precisions to try for this covariance's correlations, the quicker first.

    A smaller tree has little time to save, so its map keeps all its digits.
    """
    nuggets = covariance.sills(nugget=True).diagonal()
    has_nuggets = (nuggets >= _LEAST_NUGGET_SHARE * covariance.sills().diagonal()).all()
    if tree.is_large and has_nuggets and covariance.has_sill:
        return [np.float32, np.float64]
    return [np.float64]


def suits_single_precision(pivots: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Whether each system is conditioned well enough, from the diagonals of L and of K."""
    return (pivots**2 >= _LEAST_SHARE_KEPT * variances).all(axis=-1)
