"""Imports the checkout as `pepita`, whatever its folder is called, and registers the provider."""

import gc
import os

import pytest
from headless import import_checkout
from hypothesis import HealthCheck, settings

import_checkout()

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def provider(qgis_app, qgis_processing):
    from pepita.algorithms.provider import Provider

    registered = Provider()
    qgis_app.processingRegistry().addProvider(registered)
    yield registered
    # A context that still holds a raster must go before GDAL does, or the process crashes at exit.
    gc.collect()


@pytest.fixture
def run(provider):
    """`run("krige", INPUT=...)` goes through `processing.run`; the result has a `log`."""
    from support.running import run_algorithm

    return run_algorithm


@pytest.fixture
def project(provider, monkeypatch):
    from qgis.core import QgsProject

    # pytest-qgis's interface has no layer tree, so Processing loads layers as it does headless.
    monkeypatch.setattr("processing.gui.Postprocessing.iface", None, raising=False)
    QgsProject.instance().removeAllMapLayers()
    yield QgsProject.instance()
    QgsProject.instance().removeAllMapLayers()
    QgsProject.instance().layerTreeRoot().removeAllChildren()


@pytest.fixture
def portuguese(qgis_app):
    from qgis.PyQt.QtCore import QLocale

    from pepita.algorithms.framework.text import install_translator

    before, translator = QLocale(), install_translator("pt_BR")
    assert translator is not None, "compile the catalogue first: make test does"
    QLocale.setDefault(QLocale("pt_BR"))
    yield
    QLocale.setDefault(before)
    qgis_app.removeTranslator(translator)


@pytest.fixture
def toolbox(provider):
    """It takes its words when it is loaded, so it is loaded again afterwards."""
    yield provider
    provider.refreshAlgorithms()


@pytest.fixture(params=["en", "pt"])
def language(request, toolbox):
    if request.param == "pt":
        request.getfixturevalue("portuguese")
        toolbox.refreshAlgorithms()
    return request.param


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and os.environ.get("CI") and item.get_closest_marker("reference"):
        report.outcome = "failed"
        report.longrepr = f"A reference test may not be skipped under CI: {report.longrepr}"
    return report
