"""The manual as it is built into the ZIP, and the Help buttons that open it."""

import re
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import manual
import pytest
import translations
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices

from pepita.algorithms.framework import manual as finder
from pepita.algorithms.framework.text import plugin_version
from pepita.algorithms.reports.sources import TOPICS, works, works_on
from pepita.core.fitting.specification import METHODS
from pepita.core.variogram.estimators import ESTIMATORS
from pepita.plugin.dialog import VariogramDialog
from pepita.plugin.sample import load_sample
from support.reference import ROOT


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.ids, self.links, self.loaded, self.text = set(), [], [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        own = dict(attributes)
        self.ids.add(own.get("id"))
        addresses = filter(None, map(own.get, ("href", "src")))
        (self.links if tag == "a" else self.loaded).extend(addresses)

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin") / "João's #1"
    return manual.build(folder / "manual").resolve()


@pytest.fixture
def installed(built, monkeypatch):
    monkeypatch.setattr(finder, "ROOT", built.parent)
    return built


def test_it_needs_no_network_and_every_link_leads_somewhere(built):
    pages = {path: Page(path) for path in built.rglob("*.html")}
    assert len(pages) > 70
    for path, page in pages.items():
        assert [address for address in page.loaded if urlsplit(address).netloc] == []
        for link in map(urlsplit, page.links + page.loaded):
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            if not link.netloc:
                assert target.exists(), (path.name, link)
                assert unquote(link.fragment) in {"", *getattr(pages.get(target), "ids", ())}, (
                    path.name,
                    link,
                )
    assert not [
        sheet
        for sheet in built.rglob("*.css")
        if re.search(r"url\(.?http", sheet.read_text("utf-8"))
    ]


def test_each_algorithms_help_is_its_own_page_in_the_users_language(installed, provider, language):
    for algorithm in provider.algorithms():
        path = installed.joinpath(QUrl(algorithm.helpUrl()).toLocalFile())
        assert path.parent == installed / language
        if algorithm.groupId() != "examples":
            text, labels = (
                Page(path).text,
                [d.description() for d in algorithm.parameterDefinitions()],
            )
            assert [own for own in (algorithm.displayName(), *labels) if own not in text] == []


class Browser(QObject):
    def __init__(self):
        super().__init__()
        self.opened = []

    @pyqtSlot(QUrl)
    def show(self, url):
        self.opened.append(url.toLocalFile())


def test_the_dialogs_help_opens_its_page(installed, language, project, qgis_iface):
    browser, dialog = Browser(), VariogramDialog(qgis_iface)
    QDesktopServices.setUrlHandler("file", browser, "show")
    try:
        dialog.buttons.help.click()
        dialog.layers.choose(load_sample()[0])
        dialog.buttons.help.click()
    finally:
        QDesktopServices.unsetUrlHandler("file")
        dialog.release()
    wanted = ("guide-spreadsheet", "dialog")
    assert browser.opened == [str(installed / language / f"{name}.html") for name in wanted]


def test_every_estimator_and_method_has_a_source_and_every_source_a_use():
    assert {*ESTIMATORS, *METHODS} - set(TOPICS) == {"auto"}
    assert {work for topic in TOPICS for work in works_on(topic)} == set(works().values())


def test_the_citation_file_has_this_version():
    assert f"\nversion: {plugin_version()}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_catalogue_keeps_to_the_glossary():
    catalogue = translations.read_catalogue()
    rows = re.findall(
        r"^\| (.+?) \| (.+?) \|", (ROOT / "docs" / "glossary.md").read_text("utf-8"), re.M
    )[1:]
    assert len(rows) > 20 and [(a, catalogue[a]) for a, _ in rows] == rows
    shunned = re.compile(r"\b([Kk]rigar|frente [aà]|núcleo|indicadora|[Oo] variograma|Vazio:)")
    assert [text for text in catalogue.values() if shunned.search(text)] == []
