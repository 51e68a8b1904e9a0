"""scipy's sparse classes, by the names that they have in recent versions.

scipy is retiring its sparse matrices for sparse arrays. Use only what both do alike: `@`, sums,
transposes, and picking rows by an array. `*` and a single index differ.
"""

import numpy as np
import scipy

# The arrays exist from scipy 1.8, but they keep 64-bit indices, which the graph routines of some
# later versions refuse. They are tested from this version on.
_FIRST_WITH_ARRAYS = "1.17.0"

if np.lib.NumpyVersion(scipy.__version__) >= _FIRST_WITH_ARRAYS:
    from scipy.sparse import coo_array, csr_array
else:
    from scipy.sparse import coo_matrix as coo_array
    from scipy.sparse import csr_matrix as csr_array

__all__ = ["coo_array", "csr_array"]
