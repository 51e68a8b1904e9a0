"""A survey's method and estimator, its correlations, and its short log."""

import html
from pathlib import Path

import numpy as np
import pytest
from osgeo import ogr
from scipy import stats

from pepita.core import estimate_variogram, prepare_samples, read_model, survey
from pepita.core.messages import PepitaWarning
from support.running import column, make_layer

RNG = np.random.default_rng(2)
XY = RNG.uniform(0, 1000, (80, 2)) + 2e5
Z = 5 + np.sin(XY[:, 0] / 110) + np.cos(XY[:, 1] / 130) + RNG.normal(0, 0.1, 80)
W = np.round(np.exp(-Z / 2 + RNG.normal(0, 0.3, 80)), 2)
QUICK = {"CELL_SIZE": 100, "FAMILY": 1, "OUTPUT": "memory:"}


def words_of(report):
    return html.unescape(Path(report).read_text("utf-8"))


def sheet_of(folder, name):
    book = ogr.Open(str(folder / "table.xlsx"))
    return [list(feature.items().values()) for feature in book.GetLayerByName(name)]


def with_gaps(values, rows):
    return [None if row in rows else value for row, value in enumerate(values.tolist())]


@pytest.mark.parametrize(
    ("family", "method", "estimator", "said"),
    [
        (1, 3, 1, ["'Cressie-Hawkins (robust)' (Cressie and Hawkins, 1980)", "weights (Cressie,"]),
        (0, 1, 3, ["'Pairwise relative'", "rescaled", "ordinary least squares"]),
        (2, 5, 0, ["the classical estimator (Matheron", "maximum likelihood (ML; Mardia"]),
        (0, 7, 0, ["the maps average the plausible models"]),
    ],
)
def test_the_method_and_the_estimator_are_those_of_fit(
    run, tmp_path, family, method, estimator, said
):
    layer = make_layer(XY, z=Z)
    given = {"INPUT": layer, "FAMILY": family, "METHOD": method, "ESTIMATOR": estimator}
    given["TRANSFORM"] = 0
    outputs = {"FOLDER": tmp_path, "REPORT": tmp_path / "r.html"}
    made = run("survey", **{**QUICK, **given}, FIELDS=["z"], **outputs)
    alone = run("fit", **given, FIELD="z")
    surveyed, fitted = read_model(tmp_path / "z.json"), read_model(alone["OUTPUT_MODEL"])
    assert (surveyed.structures, surveyed.members) == (fitted.structures, fitted.members)
    # A map adds a trace of nugget to a Gaussian model that has none.
    assert surveyed.nugget == pytest.approx(fitted.nugget, abs=1e-5)
    if family:
        tested = run("dependence", **given, FIELD="z")
        assert column(made["OUTPUT"], "p_value") == [tested["P_VALUE"]]
    assert all(words in words_of(made["REPORT"]) for words in said)


def test_the_verbs_variogram_is_the_one_that_was_fitted():
    options = {"estimator": "cressie_hawkins", "max_lag": 700, "lags": 8}
    [finding] = survey(*XY.T, {"z": Z}, family="spherical", method="ols", boxcox=None, **options)
    expected = estimate_variogram(prepare_samples(*XY.T, Z), **options)
    np.testing.assert_allclose(finding.variogram.gamma, expected.gamma)
    assert finding.test.variogram.estimator == "cressie_hawkins"


def test_correlations_are_scipys_on_the_samples_that_have_both(run, tmp_path):
    layer = make_layer(XY, z=with_gaps(Z, {0, 1}), w=with_gaps(W, {1, 2, 3}), flat=np.ones(80))
    given = {"INPUT": layer, "FIELDS": ["z", "w", "flat"], "FOLDER": tmp_path}
    made = run("survey", **QUICK, **given, REPORT=tmp_path / "r.html")
    pearson, spearman = stats.pearsonr(Z[4:], W[4:]), stats.spearmanr(Z[4:], W[4:])
    pair, note = sheet_of(tmp_path, "Pairs of variables")
    assert pair[:3] == ["z", "w", 76] and "too small" in note[0]
    assert pair[3:] == pytest.approx([*pearson, *spearman], abs=1e-6)
    z_row, w_row, _ = sheet_of(tmp_path, "Correlations")
    assert (w_row[1], z_row[2]) == (round(pearson[0], 2), round(spearman[0], 2))
    page = words_of(made["REPORT"])
    assert f">{pearson[0]:.2f}<" in page and "n = 76." in page and "too small" in page


@pytest.mark.filterwarnings("ignore::pepita.core.messages.PepitaWarning")
@pytest.mark.parametrize("duplicates", ["average", "keep"])
def test_correlations_keep_within_groups_and_count_averaged_rows_once(duplicates):
    x, y = np.vstack([XY[:40], XY[:5], XY[40:75]]).T
    other = np.random.default_rng(5).normal(0, 1, 80) + 0.3 * Z
    groups = ["a"] * 45 + ["b"] * 35
    options = {"groups": groups, "duplicates": duplicates, "family": "spherical"}
    z_in_a, z_in_b, *_ = survey(x, y, {"z": Z, "other": other}, **options)
    pairs = np.column_stack([Z, other])
    in_a = pairs[:45]
    if duplicates == "average":
        in_a = np.vstack([(pairs[:5] + pairs[40:45]) / 2, pairs[5:40]])
    for finding, rows in ((z_in_a, in_a), (z_in_b, pairs[45:])):
        found = finding.correlations["other"]
        assert found.n == len(rows)
        assert (found.pearson, found.pearson_p) == pytest.approx(tuple(stats.pearsonr(*rows.T)))


def test_many_variables_get_a_figure_and_their_strongest_pairs(run, tmp_path):
    noise = np.random.default_rng(0).normal(0, 1, (13, 20))
    columns = {f"v{index}": Z[:20] + index * noise[index] / 4 for index in range(13)}
    given = {"INPUT": make_layer(XY[:20], **columns), "FIELDS": list(columns), "FOLDER": tmp_path}
    page = words_of(run("survey", **QUICK, **given, REPORT=tmp_path / "r.html")["REPORT"])
    section = page.partition("<h2>Correlations")[2].partition("<h2>")[0]
    assert section.count("<figure") == 1 and section.count("<tr>") == 1 + 15
    assert len(sheet_of(tmp_path, "Pairs of variables")) == 78 + 1


def test_the_log_has_a_line_for_each_variable_and_each_warning_once(run, tmp_path):
    columns = {"a": with_gaps(Z, {0, 1}), "b": with_gaps(Z + 1, {0, 2}), "c": Z + 2}
    layer = make_layer(XY, **columns, plot=["north", "south"] * 40)
    given = {"INPUT": layer, "FIELDS": list(columns), "GROUP": "plot", "UNIT": "%"}
    made = run("survey", **QUICK, **given, REPORT=tmp_path / "r.html")
    [warning] = made.warnings.splitlines()
    assert warning.startswith("a, b (north), with the numbers for a, north: 1 of 40 samples")
    lines = [line for line in made.shown.splitlines() if line[:2] in ("a:", "b:", "c:")]
    assert len(lines) == 3 and all(": 2 maps, range " in line and " m, " in line for line in lines)
    assert "6 of 6, of which with warnings: 3." in made.shown and len(made.shown.split()) < 100
    # Each map's own figures, and the explanations, are in the report.
    page = words_of(made["REPORT"])
    assert "2 of 40 samples" in page and "Each prediction uses all samples" in page


def test_the_verb_warns_once_for_all_variables():
    gap = np.where(np.arange(80) == 7, np.nan, Z)
    with pytest.warns(PepitaWarning) as warnings:
        survey(*XY.T, {"a": gap, "b": gap + 1}, family="spherical")
    [warning] = [each for each in warnings if each.category is PepitaWarning]
    assert str(warning.message).startswith("a, b")
