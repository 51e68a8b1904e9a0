"""The built ZIP in QGIS Desktop: loading, missing packages and unloading."""

import json
import shutil
from pathlib import Path

import pytest
from demo import ScratchProfile
from package import build
from screenshots import configure, run_desktop


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    if not shutil.which("xvfb-run"):
        pytest.skip("QGIS Desktop needs a screen: install xvfb")
    folder = tmp_path_factory.mktemp("desktop")
    profile = ScratchProfile(folder, build(folder / "dist"))
    configure(profile)
    script = Path(__file__).with_name("desktop_checks.py")
    run = run_desktop(profile, script)
    assert "SEEN" in run.stdout, run.stderr
    return json.loads(run.stdout.partition("SEEN")[2].splitlines()[0])


def test_loading_adds_the_button_and_menu_but_imports_no_dialog(seen):
    assert seen["loaded"]["toolbar"] == ["Variogram and kriging…"]
    assert seen["loaded"]["menu"] == [
        "Variogram and kriging…",
        "Open a spreadsheet…",
        "Load the sample data",
        "Print layout of the selected maps",
        "Print a farm…",
        "Examples for the model builder",
        "Load the sample's covariates",
        "Save the practice files…",
        "Manual",
    ]
    assert seen["loaded"]["provider"]
    assert not seen["loaded"]["imported"]


@pytest.mark.parametrize("package", ["scipy", "matplotlib"])
def test_a_missing_package_is_named(seen, package):
    assert f"package {package}, which is missing" in seen[package]["messages"]
    assert seen[package]["provider"]
    assert not seen[package]["dialogs"]


def test_the_button_opens_one_dialog(seen):
    assert seen["opened"]["dialogs"] == 1


def test_more_options_fills_in_the_toolbox(seen):
    assert seen["toolbox"] == ["zinc", True, True]


def test_unloading_in_mid_task_leaves_nothing_behind(seen):
    assert seen["busy"]
    assert seen["unloaded"].pop("layers") == 2
    assert not any(seen["unloaded"].values()), seen["unloaded"]
