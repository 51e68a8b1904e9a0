"""What users install: the ZIP in a new QGIS profile, and the wheel outside the checkout."""

import configparser
import json
import os
import subprocess
import sys
import zipfile
from pathlib import PurePosixPath

import numpy as np
import package
import pytest
from demo import ScratchProfile

from support.meuse_layers import GSTAT_GRID, LOGZINC, model_file
from support.reference import ROOT, table, xy_of
from support.running import values_at


def python(*arguments, **options):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return package.build(tmp_path_factory.mktemp("dist"))


def test_the_zip_follows_the_plugin_repositorys_rules(archive):
    with zipfile.ZipFile(archive) as opened:
        paths = [PurePosixPath(name) for name in opened.namelist()]
        metadata = configparser.ConfigParser()
        metadata.read_string(opened.read("pepita/metadata.txt").decode())
    general, names = metadata["general"], set(map(str, paths))
    assert archive.name == f"pepita-{general['version']}.zip"
    assert archive.stat().st_size < 10e6
    assert {path.parts[0] for path in paths} == {"pepita"}
    assert {"pepita/LICENSE", "pepita/i18n/pepita_pt_BR.qm", f"pepita/{general['icon']}"} <= names
    assert not [
        p for p in paths if p.suffix == ".pyc" or "tests" in p.parts or p.name.startswith(".")
    ]
    assert all(
        general[key] for key in ("name", "author", "email", "tracker", "repository", "homepage")
    )
    assert all(name in general["about"] for name in ("scipy", "shapely", "pyproj", "matplotlib"))


def test_the_zip_is_clean_under_bandit(archive, tmp_path):
    zipfile.ZipFile(archive).extractall(tmp_path)
    report = json.loads(
        python("-m", "bandit", "-q", "-r", "-f", "json", "--ignore-nosec", tmp_path)
    )
    assert (report["results"], report["errors"]) == ([], [])
    assert report["metrics"]["_totals"]["loc"] > 5000


def test_the_zip_holds_nothing_that_looks_like_a_secret(archive, tmp_path):
    zipfile.ZipFile(archive).extractall(tmp_path)
    (tmp_path / "planted.py").write_text('KEY = "Processing/Configuration/RESULTS_GROUP_NAME"')
    scan = ("-m", "detect_secrets", "scan", "--all-files", "--no-verify")
    assert list(json.loads(python(*scan, cwd=tmp_path))["results"]) == ["planted.py"]


@pytest.mark.reference
def test_qgis_process_kriges_with_the_zip_in_a_new_profile(archive, tmp_path):
    profile = ScratchProfile(tmp_path / "profile", archive)
    given = {
        **LOGZINC,
        **GSTAT_GRID,
        "MODEL": model_file(tmp_path, "ordinary"),
        "PREDICTION": tmp_path / "p.tif",
    }
    arguments = ["run", "pepita:krige", "--", *(f"{name}={value}" for name, value in given.items())]
    done = profile.qgis_process(*arguments)
    assert done.returncode == 0, done.stderr
    expected = table("meuse_kriging")
    np.testing.assert_allclose(
        values_at(tmp_path / "p.tif", xy_of(expected)), expected["ordinary_pred"], rtol=0, atol=1e-8
    )
    failed = profile.qgis_process(*arguments, "RADIUS=0")
    assert failed.returncode != 0
    assert "must be above zero" in failed.stderr
    assert "Traceback" not in failed.stdout + failed.stderr


WITHOUT_QGIS = """
import sys
sys.modules.update(dict.fromkeys(["qgis", "PyQt5", "osgeo", "matplotlib"]))
import pepita
assert "numpy" not in sys.modules
from pepita.core import Model, Structure, krige, prepare_samples
samples = prepare_samples([0, 50, 150, -50], [50, 100, 0, -50], [1, 0, 0, 0])
made = krige(samples, Model(2, [Structure("spherical", 20, 200)]), [0, 0])
print(pepita.__file__, f"{made.pred:.3f} {made.var:.3f}")
"""


def test_the_wheel_kriges_outside_the_checkout_without_qgis(tmp_path):
    site = tmp_path / "site"
    python(
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        site,
        ROOT,
    )
    printed = python("-c", WITHOUT_QGIS, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(site)})
    assert printed.split() == [str(site / "pepita" / "__init__.py"), "0.518", "12.445"]
    assert {path.name for path in (site / "pepita").iterdir()} <= {
        "__init__.py",
        "__pycache__",
        "core",
    }
