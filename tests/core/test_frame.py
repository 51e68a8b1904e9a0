import subprocess
import sys

import numpy as np
import pyproj
import pytest
from scipy.spatial.distance import pdist

from pepita.core.geometry.crs import beside, full_turn, reproject, unbroken
from pepita.core.geometry.frame import frame_for
from pepita.core.messages import Caution, PepitaError
from support.reference import ROOT

UNIT = np.random.default_rng(0).uniform(-1, 1, (20, 2))


def stretches(lonlat):
    frame, notes = frame_for(lonlat, "EPSG:4326")
    first, second = np.triu_indices(len(lonlat), 1)
    true = pyproj.Geod(ellps="WGS84").inv(*lonlat[first].T, *lonlat[second].T)[2]
    return pdist(frame.project(lonlat)) / true - 1, notes


@pytest.mark.parametrize("centre", [(-51, -25), (0, 0), (180, -17), (310, -10), (15, 89.4)])
def test_distances_over_a_region_are_geodesic(centre):
    errors, notes = stretches(centre + UNIT / 2)
    # A sixth of the squared angle from the centre, which is under a degree.
    assert np.abs(errors).max() < np.radians(1) ** 2 / 6
    assert not any(isinstance(note, Caution) for note in notes)


def test_samples_around_a_pole():
    assert np.abs(stretches(UNIT * (180, 0.4) + (0, -89.5))[0]).max() < np.radians(1) ** 2 / 6


def test_the_warning_for_a_continent_bounds_the_error():
    errors, notes = stretches((-60, -15) + 35 * UNIT)
    assert 0.02 < errors.max() < (notes[-1].values["percent"] + 0.5) / 100


@pytest.mark.parametrize(
    ("crs", "centre"), [("EPSG:4674", (-51, -25)), ("EPSG:4326", (180, 5)), ("EPSG:4807", (1, 52))]
)
def test_restore_undoes_project(crs, centre):
    frame = frame_for(centre + UNIT, crs)[0]
    np.testing.assert_allclose(frame.restore(frame.project(centre + UNIT)), centre + UNIT)


@pytest.mark.parametrize(
    ("crs", "xy", "unit", "turn"),
    [
        ("EPSG:31982", (5e5, 7e6), "m", 0),
        ("EPSG:2227", (6.5e6, 2e6), "ftUS", 0),
        ("EPSG:4674", (-51, -25), "m", 360),
        ("EPSG:4807", (1, 52), "m", 400),
        ("", (0, 0), "", 0),
    ],
)
def test_units(crs, xy, unit, turn):
    assert (frame_for(xy + UNIT, crs)[0].unit, full_turn(crs)) == (unit, turn)


def test_longitudes_are_joined_across_the_antimeridian():
    xy = np.array([[179.0, 1], [-179, 2], [178, 3]])
    assert unbroken(xy, 360).tolist() == [[179, 1], [181, 2], [178, 3]]
    assert beside(xy, -170, 360)[:, 0].tolist() == [-181, -179, -182]
    assert unbroken(xy, 0) is xy


def test_what_cannot_be_transformed():
    assert np.isnan(reproject(np.array([[0.0, 95]]), "EPSG:4326", "EPSG:31982")).all()
    with pytest.raises(PepitaError, match="'SIRGAS 22 sul' is not understood"):
        frame_for(UNIT, "SIRGAS 22 sul")


FORKED = """
import multiprocessing, numpy
from headless import import_checkout
import_checkout()
from pepita.core import prepare_samples
frame = prepare_samples([-50, -51], [-20, -21], [1, 2], crs="EPSG:4326").frame
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(abs(pool.apply_async(frame.project, [numpy.array([frame.centre])]).get(60)).max())
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot fork")
def test_a_forked_worker_can_project():
    done = subprocess.run(
        [sys.executable, "-c", FORKED], cwd=ROOT / "scripts", capture_output=True, text=True
    )
    assert float(done.stdout) < 1e-6, done.stderr
