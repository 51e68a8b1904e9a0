"""No style, damage or later version loses the work that was saved in a project."""

import json
import random
import shutil
from xml.etree import ElementTree

import pytest
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument
from studies import copy_data

from pepita.plugin.study.notebook import VERSION, Notebook
from pepita.plugin.study.storage import (
    OLD_PROPERTY,
    migrate_on_arrival,
    store_texts,
    stored_texts,
)
from support.damage import damaged
from support.reference import MEUSE, ROOT
from support.releases import RELEASES

RELEASED = RELEASES["0.2.0-45c2086"] / "studies.qgs"


@pytest.fixture(scope="module")
def saved():
    """The text that release 0.2.0 wrote for four fields. Zinc has a range of 555, set by hand."""
    options = ElementTree.parse(RELEASED).iter("Option")
    texts = [each.get("value") for each in options if each.get("name") == OLD_PROPERTY]
    return max(texts, key=len)


def notes_of(user):
    return user.dialog.notes.text.toPlainText()


def paste_style(source, target):
    style = QDomDocument()
    source.exportNamedStyle(style)
    assert target.importNamedStyle(style)[0]


def test_looking_at_fields_saves_nothing(meuse, open_dialog, saved):
    user = open_dialog("lead")
    user.pick(user.dialog.data.field, "zinc")
    assert stored_texts(meuse) == []
    user.pick(user.dialog.data.field, "elev")
    store_texts(meuse, [saved])
    for field in ("om", "zinc"):
        user.pick(user.dialog.data.field, field)
    assert user.model.range == 555 and stored_texts(meuse) == [saved]


def test_a_style_neither_erases_studies_nor_carries_them(user, meuse, project, tmp_path):
    other = project.addMapLayer(QgsVectorLayer(MEUSE, "other"))
    other.saveNamedStyle(str(tmp_path / "plain.qml"))
    user.type(user.dialog.model.boxes["range"], "777")
    paste_style(meuse, other)
    assert meuse.loadNamedStyle(str(tmp_path / "plain.qml"))[1]
    assert Notebook(meuse).page("logzinc").model.range == 777
    assert Notebook(other).page("logzinc") is None


def test_released_studies_are_safe_before_the_dialog_is_ever_opened(project, tmp_path):
    copy_data(ROOT / "resources" / "sample", tmp_path)
    undo = migrate_on_arrival()
    assert project.read(str(shutil.copy(RELEASED, tmp_path))) and not project.isDirty()
    undo()
    paste_style(QgsVectorLayer(MEUSE), *project.mapLayersByName("samples"))
    assert project.write() and project.read()
    assert Notebook(*project.mapLayersByName("samples")).page("zinc").model.range == 555
    project.clear()


def test_work_done_in_an_older_release_joins_what_is_there(user, meuse, saved):
    user.type(user.dialog.model.boxes["range"], "777")
    meuse.setCustomProperty(OLD_PROPERTY, saved)
    migrate_on_arrival()()
    assert [Notebook(meuse).page(name).model.range for name in ("logzinc", "zinc")] == [777, 555]


@pytest.mark.parametrize(
    "text", [json.dumps({"version": VERSION + 1, "fields": {"zinc": "?"}}), '{"fields": {"zi', "[]"]
)
def test_studies_that_cannot_be_read_are_named_and_kept(
    meuse, project, open_dialog, tmp_path, text
):
    meuse.setCustomProperty(OLD_PROPERTY, text)
    user = open_dialog("zinc")
    assert "'meuse' are damaged, or come from a later version" in notes_of(user)
    user.type(user.dialog.model.boxes["range"], "777")
    assert project.write(str(tmp_path / "p.qgz")) and project.read()
    [layer] = project.mapLayers().values()
    assert text in stored_texts(layer) and Notebook(layer).page("zinc").model.range == 777
    project.clear()


def test_a_wrong_setting_costs_nothing_else_and_is_set_aside(meuse, open_dialog, saved):
    book = json.loads(saved)
    book["settings"]["hull"] = None
    book["fields"]["zinc"]["view"]["estimator"] = "dowd"
    store_texts(meuse, [json.dumps(book)])
    user = open_dialog()
    assert (user.model.range, user.study.view.lags, user.study.options.cell_size) == (555, 12, 40)
    assert "'zinc' cannot be read, so defaults stand in for: estimator." in notes_of(user)
    assert "'meuse' cannot be read, so defaults stand in for: hull." in notes_of(user)
    user.type(user.dialog.lags.max_lag, "1200")
    user.type(user.dialog.lags.max_lag, "1300")
    assert json.loads(*stored_texts(meuse))["set_aside"] == [
        {"settings": book["settings"]},
        {"fields": {"zinc": book["fields"]["zinc"]}},
    ]
    assert Notebook(meuse).notes("zinc") == []


def test_any_damage_is_read_or_named_and_kept(meuse, saved):
    luck, fields, named = random.Random(0), list(json.loads(saved)["fields"]), 0
    store_texts(meuse, [saved])
    fresh, settings = Notebook(meuse).page("zinc"), json.loads(saved)["settings"]
    for _ in range(400):
        store_texts(meuse, [text := damaged(saved, luck)])
        before = Notebook(meuse)
        unread = [field for field in fields if getattr(before.page(field), "unread", ())]
        named += bool([str(note).encode() for note in before.notes(*fields)])
        for field in fields:
            Notebook(meuse).write(settings, field, fresh)
        own, *others = stored_texts(meuse)
        assert Notebook(meuse).page("om").model == fresh.model
        assert others == [text] * any("are damaged" in str(note) for note in before.notes())
        assert all(json.dumps(json.loads(text)["fields"][field]) in own for field in unread)
    assert named > 200


def test_the_dialog_opens_on_any_damage(meuse, open_dialog, saved):
    """pytest-qt fails it on any exception in a slot."""
    book, luck, user = json.loads(saved), random.Random(1), open_dialog("zinc")
    only_zinc = json.dumps({**book, "fields": {"zinc": book["fields"]["zinc"]}})
    for _ in range(25):
        user.dialog.layers.choose(None)
        store_texts(meuse, [damaged(only_zinc, luck)])
        user.dialog.layers.choose(meuse, "zinc")
        user.settle()
        assert user.model is not None or user.messages
        assert "unexpected" not in user.messages, stored_texts(meuse)
