"""A package may be missing or broken. The plugin loads, keeps what works, and says what to do."""

import ast
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from demo import ScratchProfile
from package import PACKAGES, ROOT
from screenshots import configure, run_desktop

from pepita.algorithms.framework.packages import IMPORTED_ON_LOADING
from pepita.algorithms.provider import ALGORITHMS
from pepita.core import packages
from pepita.core.messages import PepitaError
from pepita.core.packages import require
from support.every_algorithm import in_new_qgis, model_file
from support.fields import BASE
from support.reference import MEUSE, MEUSE_AREA
from support.running import read_band


@pytest.fixture
def kriging(tmp_path):
    model = model_file(tmp_path, BASE)
    return {"INPUT": MEUSE, "FIELD": "logzinc", "MODEL": model, "CELL_SIZE": 400}


def test_without_scipy_every_algorithm_names_it(kriging):
    answers = in_new_qgis([(name, kriging, None) for name in ALGORITHMS], ["scipy"])
    assert len(answers) == len(ALGORITHMS)
    for ok, said in answers:
        assert not ok and said.startswith("This needs the Python package scipy")
        assert "which is missing" in said


def test_without_pyproj_a_layer_with_a_crs_names_it(kriging):
    [(ok, said)] = in_new_qgis([("krige", kriging, None)], ["pyproj"])
    assert not ok and said.startswith("This needs the Python package pyproj")


def test_without_shapely_and_matplotlib_only_polygons_and_figures_are_lost(run, kriging, tmp_path):
    outputs = {"PREDICTION": tmp_path / "map.tif", "REPORT": tmp_path / "report.html"}
    runs = [
        ("krige", {**kriging, **outputs}, None),
        ("krige", {**kriging, "HULL": True}, None),
        ("krige", {**kriging, "MASK": MEUSE_AREA}, None),
        ("krigefeatures", {**kriging, "TARGETS": MEUSE_AREA}, None),
    ]
    (ok, said), *with_polygons = in_new_qgis(runs, ["shapely", "matplotlib"])
    assert ok and "no figures. This needs the Python package matplotlib" in said
    expected = read_band(run("krige", **kriging)["PREDICTION"])
    np.testing.assert_allclose(read_band(outputs["PREDICTION"]), expected, rtol=1e-12)
    report = outputs["REPORT"].read_text("utf-8")
    assert "<table>" in report and "<img" not in report
    for ok, said in with_polygons:
        assert not ok and said.startswith("This needs the Python package shapely")


# Python runs this as it starts, so the modules fail as they would in a damaged installation.
BREAKER = """
import sys

class Breaker:
    def find_spec(self, name, path=None, target=None):
        if name in {modules!r}:
            raise {kind}("symbol not found in " + name)

sys.meta_path.insert(0, Breaker())
"""
OPTIONAL_SCIPY = ["scipy.interpolate", "scipy.ndimage", "scipy.stats"]
PLAIN = {"INPUT": MEUSE, "FIELD": "zinc", "CELL_SIZE": 200}


def is_reached_by_the_damage(module):
    script = f"import sys; sys.path[:0] = {sys.path!r}; import {module}"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    return done.returncode != 0 and "symbol not found" in done.stderr


@pytest.fixture
def damage(tmp_path, monkeypatch):
    """`damage(modules, kind)` makes those modules raise that error in every new process."""

    def break_modules(modules, kind="ImportError"):
        (tmp_path / "sitecustomize.py").write_text(BREAKER.format(modules=modules, kind=kind))
        monkeypatch.setenv("PYTHONPATH", str(tmp_path))
        if is_reached_by_the_damage("qgis.core"):
            pytest.skip(f"This QGIS starts no Python at all with a broken {modules[0]}")

    return break_modules


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("profile")
    # Without the manual, which is slow to build.
    with zipfile.ZipFile(folder / "pepita.zip", "w") as archive:
        sources = [path for name in (*PACKAGES, "resources") for path in (ROOT / name).rglob("*.*")]
        for path in (ROOT / "__init__.py", ROOT / "metadata.txt", *sources):
            archive.write(path, "pepita" / path.relative_to(ROOT))
    scratch = ScratchProfile(folder, folder / "pepita.zip")
    configure(scratch)
    # QGIS's own plugins would stop its start with their own errors, as they need numpy too.
    others = ("processing", "grassprovider", "sagaprovider", "otbprovider", "db_manager")
    settings = folder / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    switched_off = "\n".join(f"{name}=false" for name in others)
    settings.write_text(settings.read_text().replace("processing=true", switched_off))
    return scratch


@pytest.mark.parametrize(
    ("module", "kind", "package"),
    [
        ("numpy", "RuntimeError", "numpy"),
        ("scipy.linalg._fblas", "OSError", "scipy"),
        ("scipy.spatial", "ValueError", "scipy"),
        ("scipy.optimize", "AttributeError", "scipy"),
        ("osgeo", "ImportError", "gdal"),
        ("osgeo.gdal_array", "ValueError", "gdal"),
        ("pyproj", "OSError", "pyproj"),
        ("shapely.geometry", "OSError", "shapely"),
    ],
)
def test_a_broken_package_is_not_called_missing_and_shows_its_error(
    damage, kriging, module, kind, package
):
    damage([module], kind)
    [(ok, said)] = in_new_qgis([("krige", {**kriging, "HULL": True}, None)])
    assert not ok and "missing" not in said and "Traceback" not in said
    assert f"package {package}, which is installed but does not load" in said
    assert f"({kind}: symbol not found in {module})" in said


def test_the_map_and_its_report_need_no_more_of_scipy_than_they_use(run, damage, tmp_path):
    expected = run("krige", **PLAIN, OUTLINE=True)
    damage([*OPTIONAL_SCIPY, "scipy.fft"], "ValueError")
    if is_reached_by_the_damage("scipy.optimize"):
        # A recent scipy's own optimizer imports fft.
        damage(OPTIONAL_SCIPY, "ValueError")
    outputs = {name: tmp_path / f"{name}.tif" for name in ("PREDICTION", "VARIANCE")}
    report = tmp_path / "report.html"
    runs = [
        ("krige", {**PLAIN, **outputs, "OUTLINE": True, "REPORT": report}, None),
        ("survey", {**PLAIN, "FIELDS": ["zinc"], "FAMILY": 1}, None),
        (
            "compare",
            {**PLAIN, "FAMILIES": [1], "METHODS": [1], "REPORT": tmp_path / "c.html"},
            None,
        ),
        ("variogrammap", {**PLAIN, "REPORT": tmp_path / "v.html"}, None),
    ]
    krige, survey, compare, variogram_map = in_new_qgis(runs)
    assert krige[0] and "scipy" not in krige[1]
    for name, path in outputs.items():
        np.testing.assert_allclose(read_band(path), read_band(expected[name]), rtol=1e-6)
    assert "<img" in report.read_text("utf-8")
    assert survey[0] and "normality was left out. This needs scipy.stats" in survey[1]
    assert compare[0] and "spline was left out. This needs scipy.interpolate" in compare[1]
    assert "This needs scipy.ndimage" in variogram_map[1]


@pytest.mark.parametrize("module", ["matplotlib", "matplotlib.backends._backend_agg"])
def test_a_broken_matplotlib_costs_only_the_figures(damage, kriging, tmp_path, module):
    damage([module], "ValueError")
    [(ok, said)] = in_new_qgis([("krige", {**kriging, "REPORT": tmp_path / "r.html"}, None)])
    assert ok and "no figures" in said and f"symbol not found in {module}" in said


def test_other_packages_are_imported_on_loading_only_if_they_are_checked():
    """Otherwise their failure would take more algorithms than use them, and be misreported."""
    imported = set()
    # The menu checks shapely for these.
    practice = set((ROOT / "plugin" / "practice").rglob("*.py"))
    for folder in PACKAGES:
        for path in set((ROOT / folder).rglob("*.py")) - practice:
            for node in ast.parse(path.read_text("utf-8")).body:
                if isinstance(node, ast.Import):
                    imported |= {alias.name for alias in node.names}
                elif isinstance(node, ast.ImportFrom) and node.module in ("scipy", "osgeo"):
                    imported |= {f"{node.module}.{alias.name}" for alias in node.names}
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    imported.add(node.module)
    packages = ("scipy", "osgeo", "pyproj", "shapely", "matplotlib", "mpl_toolkits")
    assert {name for name in imported if name.startswith(packages)} <= set(IMPORTED_ON_LOADING)


def test_a_stand_in_has_its_algorithms_title_and_group(provider):
    for key, entry in ALGORITHMS.items():
        algorithm = provider.algorithm(key)
        assert (entry.title, entry.section) == (algorithm.displayName(), algorithm.groupId())


@pytest.mark.parametrize(
    ("installer", "if_missing", "if_broken"),
    [
        ("darwin", "Update QGIS", "Update QGIS"),
        (
            "win32",
            "Tick python3-damaged in the OSGeo4W",
            "reinstall python3-damaged in the OSGeo4W",
        ),
        ("linux", "apt install python3-damaged", "apt install --reinstall python3-damaged"),
        ("flatpak", "install --user damaged", "install --user --upgrade damaged"),
        ("conda", "conda-forge damaged", "--force-reinstall damaged"),
    ],
)
def test_the_remedy_suits_the_installer(monkeypatch, tmp_path, installer, if_missing, if_broken):
    monkeypatch.setattr(packages, "_import_errors", {})
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(sys, "platform", installer if installer in ("darwin", "win32") else "linux")
    if installer == "conda":
        (tmp_path / "conda-meta").mkdir()
    if installer == "flatpak":
        monkeypatch.setenv("FLATPAK_ID", "org.qgis.qgis")
    with pytest.raises(PepitaError, match=f"is missing.*{if_missing}"):
        require("damaged")
    (tmp_path / "damaged.py").write_text("import its_own_dependency")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(PepitaError, match=f"does not load.*its_own_dependency.*{if_broken}"):
        require("damaged")


def test_the_cause_is_dug_out_of_a_packages_own_advice(monkeypatch, tmp_path):
    monkeypatch.setattr(packages, "_import_errors", {})
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "wordy.py").write_text(
        "try:\n    raise OSError('libblas.so.3: no such file')\n"
        "except OSError:\n    raise ImportError('Please read this. ' * 50)\n"
    )
    with pytest.raises(PepitaError, match=r"\(OSError: libblas.so.3: no such file\)"):
        require("wordy")


@pytest.mark.parametrize(("module", "works"), [("scipy.interpolate", True), ("numpy", False)])
def test_qgis_process_lists_everything_and_kriges_or_says_why_not(profile, damage, module, works):
    damage([module], "ValueError")
    listed = profile.qgis_process("list")
    assert listed.stdout.count("pepita:") == len(ALGORITHMS) + 2
    assert "Indicator kriging" in listed.stdout
    values = [f"{name}={value}" for name, value in PLAIN.items()]
    done = profile.qgis_process("run", "pepita:krige", "--", *values)
    assert (done.returncode == 0) == works
    assert works or f"symbol not found in {module}" in done.stderr + done.stdout
    assert "pepita/" not in listed.stderr + done.stderr


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="QGIS Desktop needs a screen")
@pytest.mark.parametrize(
    ("module", "refused"),
    [
        ("scipy.interpolate", set()),
        ("matplotlib.backends._backend_agg", {"Dialog", "Spreadsheet", "Sample"}),
        ("shapely.geometry", {"Practice"}),
        ("scipy.special", {"Dialog", "Spreadsheet", "Sample", "Example"}),
        ("numpy", {"Dialog", "Spreadsheet", "Sample", "Example", "Layout", "Farm", "Practice"}),
    ],
)
def test_every_action_of_the_menu_works_or_says_why_not(profile, damage, module, refused):
    damage([module], "ValueError")
    done = run_desktop(profile, Path(__file__).with_name("menu_checks.py"))
    assert "SEEN" in done.stdout, done.stderr
    seen = json.loads(done.stdout.partition("SEEN")[2].splitlines()[0])
    assert seen["errors"] == []
    assert seen["algorithms"] == len(ALGORITHMS) + 2
    told = {name for name, text in seen["messages"].items() if f"not found in {module}" in text}
    assert refused <= told and bool(told) == bool(refused)
