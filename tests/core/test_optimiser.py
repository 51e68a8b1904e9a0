import subprocess
import sys

from support.reference import ROOT

# Fortran keeps its own buffer until the process ends, so only a child process shows what it wrote.
_FITS_WITH_A_CUSP = """
import numpy as np
from headless import import_checkout

import_checkout()
from pepita.core.fitting.optimiser import Effort, Optimiser, SearchCoordinate

coordinate = SearchCoordinate(-2, 2, (0.0, 1.0))
for centre in np.linspace(0.1, 0.9, 40):
    cusp = lambda point: np.log((point[0] - centre) ** 2 + 1e-20)
    optimiser = Optimiser(cusp, [coordinate], Effort(9, 2, 1e-11, 1.0))
    optimiser.scan_grid()
    assert abs(optimiser.best[0] - centre) < 1e-5
"""


def test_a_search_that_meets_a_perfect_fit_prints_nothing():
    command = [sys.executable, "-B", "-c", _FITS_WITH_A_CUSP]
    done = subprocess.run(command, cwd=ROOT / "scripts", capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
