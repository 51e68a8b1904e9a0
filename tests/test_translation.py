import re
from pathlib import Path
from string import Formatter

import pytest
import translations
from qgis.core import QgsProcessingException

from pepita.algorithms.framework.text import install_translator, tr
from pepita.core import read_model
from support.reference import MEUSE

CATALOGUE = translations.read_catalogue()


def placeholders(text):
    return sorted(name for _, name, _, _ in Formatter().parse(text) if name is not None)


def test_the_catalogue_holds_every_text_and_no_other():
    assert set(translations.source_texts()) ^ set(CATALOGUE) == set(), "make translations"


def test_every_text_is_finished_and_keeps_its_placeholders():
    assert [text for text, translated in CATALOGUE.items() if not translated] == []
    assert [
        t for t, translated in CATALOGUE.items() if placeholders(t) != placeholders(translated)
    ] == []


def test_qt_finds_every_translation(portuguese):
    from qgis.PyQt.QtCore import QCoreApplication

    assert [
        t for t, own in CATALOGUE.items() if QCoreApplication.translate("Pepita", t) != own
    ] == []


def test_every_label_in_the_toolbox_comes_from_the_catalogue(provider, portuguese):
    known = re.compile(
        "|".join(
            re.sub(r"\\{\w+\\}", ".+", re.escape(t))
            for t in CATALOGUE.values()
            if t[0] != "{" or "fix" in t or "(m" in t
        )
    )
    for algorithm in (each.create() for each in provider.algorithms()):
        texts = [
            algorithm.displayName(),
            algorithm.group(),
            *algorithm.shortHelpString().split("\n"),
        ]
        for parameter in algorithm.parameterDefinitions():
            texts += [
                parameter.description(),
                parameter.help(),
                *getattr(parameter, "options", list)(),
            ]
        assert [text for text in texts if len(text) > 1 and not known.fullmatch(text)] == []


@pytest.mark.parametrize(
    ("locale", "expected"), [("pt", "Alcance"), ("pt_PT", "Alcance"), ("es", "Range")]
)
def test_any_portuguese_locale_gets_it(qgis_app, locale, expected):
    translator = install_translator(locale)
    try:
        assert tr("Range") == expected
    finally:
        qgis_app.removeTranslator(translator)


def test_people_read_decimal_commas_and_files_keep_points(run, portuguese, tmp_path):
    files = {"OUTPUT_MODEL": tmp_path / "m.json", "REPORT": tmp_path / "r.html"}
    made = run("fit", INPUT=MEUSE, FIELD="om", FAMILY=1, NUGGET=2.5, METHOD=2, **files)
    assert "efeito pepita 2,5 + Esférico" in made.log
    assert "2 de 155 amostras" in made.warnings
    assert read_model(made["OUTPUT_MODEL"]).nugget == 2.5
    page = Path(made["REPORT"]).read_text("utf-8")
    assert '<html lang="pt-BR">' in page
    assert ">2,5<" in page
    run("variogram", INPUT=MEUSE, FIELD="om", OUTPUT=tmp_path / "v.csv")
    assert re.search(r",112\.\d+,", (tmp_path / "v.csv").read_text())
    with pytest.raises(QgsProcessingException, match="não tem o campo 'argila'"):
        run("krige", INPUT=MEUSE, FIELD="argila")
