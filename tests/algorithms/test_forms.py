"""What people meet in the toolbox: its search, and each form's rows, defaults and units."""

import gc
import itertools
import re

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsVectorLayer
from qgis.gui import QgsProcessingMapLayerComboBox, QgsProcessingToolboxProxyModel
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QModelIndex
from qgis.PyQt.QtTest import QTest

from pepita.algorithms.framework.tags import tags_of
from pepita.algorithms.io.read.measurements import likely_yield
from pepita.algorithms.provider import ALGORITHMS
from pepita.core.parsing.identifiers import row_number_cautions
from support.every_algorithm import model_file, refusal
from support.fields import BASE
from support.reference import MEUSE
from support.running import make_layer, read_band

RANDOM = np.random.default_rng(0)
UNIT_SQUARE = RANDOM.uniform(size=(40, 2))
XY = (180_000, 330_000) + 1000 * UNIT_SQUARE
Z = RANDOM.normal(5, 1, 40)
ROWS = np.arange(1, 41)
KRIGE_AND_KIN = ("krige", "cokrige", "krigedepths", "krigetimes", "totals", "validate")
VARIOGRAMS = "variogram variogrammap fit compare"
# Terms, the algorithms that each must find, and one that it must not.
SEARCHES = [
    ("semivariogram; semivariograma; Semi-variogram", VARIOGRAMS, "krige"),
    ("cross-validation; cross validation; validação cruzada", "validate compare", "krige"),
    ("validacao cruzada", "validate fit_validate_krige", "krige"),
    ("ordinary kriging; krigagem ordinária; krigagem ordinaria", "krige survey", "indicator"),
    ("universal kriging; external drift; krigagem simples", "krige", "indicator"),
    ("krigagem; kriging; interpolação; interpolacao", "krige cokrige indicator", "clean"),
    ("cokriging; co-kriging; cokrigagem", "cokrige", "krige"),
    ("probability; probabilidade", "indicator krige simulate", "fit"),
    ("calagem; lime; adubação; adubacao", "prescribe classify", "krige"),
    ("fertilidade; soil fertility", "krige survey prescribe", "simulate"),
    ("variable rate; taxa variável; TAXA VARIAVEL", "prescribe log_to_prescription", "krige"),
    ("zonas de manejo; clustering", "zones", "krige"),
    ("nugget; sill; patamar; alcance; efeito pepita; reml", "fit", "krige"),
    ("anisotropy; anisotropia", "variogram variogrammap fit", "krige"),
    ("histogram; histograma; estatística descritiva", "explore", "krige"),
    ("idw; inverse distance", "compare", "krige"),
    ("excel; csv; planilha", "importtable", "krige"),
    ("yield monitor; colheitadeira", "clean", "krige"),
    ("sampling design; malha amostral; amostragem", "plansamples", "krige"),
    ("dependência espacial; autocorrelation", "dependence", "krige"),
    ("sequential gaussian simulation; simulação; simulacao", "simulate", "krige"),
    ("3d; profundidade", "krigedepths", "krigetimes"),
    ("space-time; espaço-tempo", "krigetimes", "krigedepths"),
]


def found_by(toolbox_model, term):
    def names_under(parent):
        for row in range(toolbox_model.rowCount(parent)):
            index = toolbox_model.index(row, 0, parent)
            source = toolbox_model.mapToSource(index)
            algorithm = toolbox_model.toolboxModel().algorithmForIndex(source)
            if algorithm is not None and algorithm.id().startswith("pepita:"):
                yield algorithm.name()
            yield from names_under(index)

    toolbox_model.setFilterString(term)
    return set(names_under(QModelIndex()))


def test_the_search_finds_the_usual_terms_of_both_languages(language):
    toolbox_model = QgsProcessingToolboxProxyModel()
    for terms, wanted, unwanted in SEARCHES:
        for term in terms.split("; "):
            found = found_by(toolbox_model, term)
            assert set(wanted.split()) <= found and unwanted not in found, (term, found)
            assert len(found) < len(ALGORITHMS) / 2, (term, found)


def test_every_algorithm_and_example_has_tags_of_its_own(provider):
    tags = [frozenset(algorithm.tags()) for algorithm in provider.algorithms()]
    assert len({*tags, frozenset(tags_of("unknown"))}) == len(tags) + 1


def names_of(algorithm, advanced):
    return [
        parameter.name()
        for parameter in algorithm.parameterDefinitions()
        if bool(parameter.flags() & parameter.Flag.FlagAdvanced) == advanced
    ]


def test_advanced_parameters_come_in_one_order(provider):
    forms = [names_of(algorithm, advanced=True) for algorithm in provider.algorithms()]
    for first, second in itertools.combinations(forms, 2):
        assert [n for n in first if n in second] == [n for n in second if n in first]


@pytest.mark.parametrize("name", KRIGE_AND_KIN)
def test_the_model_file_and_the_covariates_are_shown_and_the_report_is_made(provider, name):
    algorithm = provider.algorithm(name)
    assert {"MODEL", "COVARIATES", "CLASS_COVARIATES"} <= set(names_of(algorithm, advanced=False))
    assert algorithm.parameterDefinition("REPORT").createByDefault()


def test_a_script_that_asks_for_no_report_has_none_made(run, monkeypatch, tmp_path):
    monkeypatch.delattr("pepita.algorithms.maps.krige.report_page")
    outcome = run("krige", INPUT=MEUSE, FIELD="logzinc", MODEL=model_file(tmp_path, BASE))
    assert "PREDICTION" in outcome and not outcome.get("REPORT")


def test_every_length_has_its_unit_in_its_label(provider):
    lengths = re.compile(
        r"radius|^range|width|size|largest lag|(centred|of the) lags", re.IGNORECASE
    )
    labels = {
        parameter.description()
        for name in ALGORITHMS
        for parameter in provider.algorithm(name).parameterDefinitions()
        if not parameter.isDestination() and lengths.search(parameter.description())
    }
    assert len(labels) > 8
    assert [label for label in labels if "(m" not in label] == []


@pytest.fixture
def geopackage(project, tmp_path):
    """The Meuse samples, with the `fid` that a GeoPackage puts first."""
    path = str(tmp_path / "meuse.gpkg")
    gdal.VectorTranslate(path, str(MEUSE), options="-select zinc,lead")
    return project.addMapLayer(QgsVectorLayer(path, "meuse"))


@pytest.fixture
def open_form(project, qgis_iface, monkeypatch):
    """Opens an algorithm's form as the toolbox does, and gives its widgets' wrappers."""
    from processing.tools.general import createAlgorithmDialog

    dialogs = []
    for module in ("gui.AlgorithmDialog", "gui.ParametersPanel"):
        monkeypatch.setattr(f"processing.{module}.iface", None)
    monkeypatch.setattr("processing.tools.general.iface", qgis_iface)

    def opened(name, **values):
        dialogs.append(createAlgorithmDialog(f"pepita:{name}", values))
        QTest.qWait(10)
        return dialogs[-1].mainWidget().wrappers

    yield opened
    for dialog in dialogs:
        dialog.close()


def test_no_field_of_any_form_starts_on_an_id(provider, geopackage, open_form):
    assert geopackage.fields().names()[0] == "fid"
    started_on = {}
    for algorithm in provider.algorithms():
        for name, wrapper in open_form(algorithm.name()).items():
            if wrapper.parameterDefinition().type() == "field" and wrapper.parameterValue():
                started_on[algorithm.name(), name] = wrapper.parameterValue()
    assert set(started_on.values()) == {"zinc"}
    assert {name for _, name in started_on} == {"FIELD", "field"}


def test_a_new_layer_brings_its_measurement_or_nothing(project, geopackage, open_form):
    form = open_form("krige", INPUT=geopackage, FIELD="lead")
    assert form["FIELD"].parameterValue() == "lead"
    gc.collect()
    for columns, expected in (({"id": ROWS, "n": ROWS, "clay": Z}, "clay"), ({"id": ROWS}, "")):
        layer = project.addMapLayer(make_layer(XY, **columns))
        sip.cast(form["INPUT"].wrappedWidget(), QgsProcessingMapLayerComboBox).setLayer(layer)
        QTest.qWait(10)
        assert (form["FIELD"].parameterValue() or "") == expected


@pytest.mark.parametrize("name", ["krige", "explore", "validate"])
def test_a_run_on_row_numbers_warns_once(run, geopackage, name):
    outcome = run(name, INPUT=geopackage, FIELD="fid", FAMILY=1, CELL_SIZE=200)
    assert outcome.warnings.count("'fid' looks like row numbers") == 1


def test_a_log_starts_on_its_yield_or_on_nothing():
    log = make_layer(XY, **{"Distance(m)": Z, "Prod(ha/h)": Z + 1, "Yld Mass(Dry)": Z + 2})
    assert likely_yield(log) == "Yld Mass(Dry)"
    assert likely_yield(make_layer(XY, speed=Z, flow=Z + 1)) == ""
    assert likely_yield(make_layer(XY, id=ROWS, flow=Z)) == "flow"


def test_row_numbers_are_told_from_whole_measurements():
    random = np.random.default_rng(1)
    assert row_number_cautions("n", random.permutation(ROWS) + 100.0)
    assert row_number_cautions("n", np.r_[np.delete(ROWS, [3, 20]), np.nan])
    assert row_number_cautions("sampleID", np.repeat(ROWS * 7.0, 2))
    assert not row_number_cautions("id", Z)
    for count, spread in itertools.product((10, 15, 30, 200), (2, 5, 20, 500)):
        for _ in range(100):
            sorted_table = np.sort(np.round(random.normal(1000, spread, count)))
            assert not row_number_cautions("acid", sorted_table)


@pytest.fixture
def in_degrees(tmp_path):
    def samples_across(degrees):
        layer = make_layer((-51, -25) + degrees * UNIT_SQUARE, "EPSG:4326", z=Z)
        return {"INPUT": layer, "FIELD": "z", "MODEL": model_file(tmp_path, BASE)}

    return samples_across


def cell_size_of(outcome):
    return gdal.Open(outcome["PREDICTION"]).GetGeoTransform()[1]


@pytest.mark.parametrize(("across", "metres"), [(0.005, 5), (0.001, 0.5), (0.1, 100)])
def test_a_cell_size_that_makes_no_sense_in_degrees_is_in_metres(run, in_degrees, across, metres):
    outcome = run("krige", **in_degrees(across), CELL_SIZE=metres)
    assert cell_size_of(outcome) == pytest.approx(metres / 111_320)
    assert "taken as metres" in outcome.shown and f"° ({metres} m)." in outcome.log
    typed_in_degrees = run("krige", **in_degrees(across), CELL_SIZE=metres / 111_320)
    np.testing.assert_array_equal(
        *(read_band(o["PREDICTION"]) for o in (outcome, typed_in_degrees))
    )


@pytest.mark.parametrize(("across", "degrees"), [(0.005, 0.0001), (0.005, 0.004), (10, 1), (20, 5)])
def test_a_sensible_cell_size_in_degrees_keeps_its_meaning(run, in_degrees, across, degrees):
    outcome = run("krige", **in_degrees(across), CELL_SIZE=degrees)
    assert cell_size_of(outcome) == degrees and "taken as metres" not in outcome.log


def test_a_cell_size_that_suits_neither_unit_is_refused(run, in_degrees):
    assert "too small in metres" in refusal(run, "krige", **in_degrees(6), CELL_SIZE=5)


@pytest.mark.parametrize(("crs", "unit"), [("EPSG:28992", " m"), ("EPSG:2263", " ftUS"), ("", "")])
def test_the_samples_and_the_grid_get_one_short_line_each(run, tmp_path, crs, unit):
    samples = {"INPUT": make_layer(XY, crs, z=Z), "FIELD": "z", "MODEL": model_file(tmp_path, BASE)}
    log = run("krige", **samples, CELL_SIZE=50, OUTLINE=True).shown
    assert "Samples of 'z': 40.\n" in log and "sampled area" not in log
    assert re.search(rf"^Grid: \d+ x \d+ cells of 50{unit}\.$", log, re.MULTILINE)
