"""The manual's examples run, its links lead somewhere, and its reference is current."""

import doctest
import re

import numpy as np
import pytest
import reference as reference_script

from pepita.core.model.file import model_from_json
from support.reference import ROOT
from support.releases import blocks
from support.running import read_band

PAGES = [*ROOT.glob("README*.md"), *(ROOT / "docs").rglob("*.md")]


def test_the_core_examples_print_what_they_show():
    failed, tried = doctest.testfile(str(ROOT / "docs" / "python.md"), False, encoding="utf-8")
    assert (failed, tried > 20) == (0, True)


def test_the_processing_example_runs(provider):
    names = {}
    exec(blocks(ROOT / "docs/python.md", "python")[0], names)
    assert 100 < np.median(read_band(names["made"]["PREDICTION"])) < 1000


def test_the_new_term_of_the_maintainers_page_is_fitted_saved_and_mapped(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example, names = blocks(ROOT / "docs/maintaining.md", "python")[0], {"__name__": "builtins"}
    exec(example, names)
    assert "pepita.core." not in example
    assert names["model"].terms[0].correlation.period == pytest.approx(21, rel=0.01)
    x, y = names["grid"].centres().T
    truth = np.sin(2 * np.pi * x / 21) + y / 100
    assert np.abs(names["made"].pred.ravel() - truth).max() < 0.2


def test_the_model_files_open():
    single, average, series, both, joint, three = map(
        model_from_json, blocks(ROOT / "docs/model-file.md", "json")
    )
    assert (single.boxcox, single.structures[0].ratio, joint.cross.psills) == (0, 0.4, (0.33,))
    assert three.sill_matrices()[1, 2].tolist() == [-0.5, -0.3, 0.8] and three.notes == ()
    assert [axis.of for axis in both.axes] == ["depth", "time"] and both.notes == ()
    assert [term.same_site for term in series.along.terms] == [False, False, True, True]
    assert (
        single.notes == series.notes == average.notes == joint.notes == ()
        and len(average.members) == 2
    )


def test_the_reference_the_sources_and_the_refusals_are_current(provider, language):
    for path, text in reference_script.pages(provider, language).items():
        assert path.read_text("utf-8") == text, "make docs"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
