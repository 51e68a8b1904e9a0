"""Results as they load, and the page that is made of them."""

from xml.etree import ElementTree

import numpy as np
import pytest
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsLayerTreeModel,
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import Qt

from pepita.plugin.printing.action import maps_to_print
from pepita.plugin.printing.layout import make_layout
from support.running import make_layer

XY = np.random.default_rng(0).uniform(0, 1, (40, 2))


@pytest.fixture
def krige(project):
    from qgis import processing

    def load(layer, field="z"):
        outputs = dict.fromkeys(("PREDICTION", "VARIANCE"), "TEMPORARY_OUTPUT")
        project.addMapLayer(layer)
        given = {"INPUT": layer, "FIELD": field, "FAMILY": 2, **outputs}
        path = processing.runAndLoadResults("pepita:krige", given)["PREDICTION"]
        return next(each for each in project.mapLayers().values() if each.source() == path)

    yield load
    project.layoutManager().clear()


def legend_texts(model, node):
    return [each.data(Qt.ItemDataRole.DisplayRole) for each in model.layerLegendNodes(node)]


def test_two_runs_are_told_apart_and_lie_under_the_samples(project, krige):
    samples = make_layer(XY * 1000 + 2e5, z=XY[:, 0])
    first, second = krige(samples), krige(samples)
    root = project.layerTreeRoot()
    names = ["samples", "z: prediction (2)", "z: variance (2)", "z: prediction", "z: variance"]
    assert [node.name() for node in root.children()] == names
    assert legend_texts(QgsLayerTreeModel(root), root.findLayer(first.id()))[0] == "z"
    assert "Exponential" in second.metadata().abstract()
    assert maps_to_print([]) == maps_to_print(root.children()[:1]) == [second]
    assert maps_to_print([root]) == root.layerOrder()[1:]


def test_an_imported_table_takes_its_files_name(project, tmp_path):
    from qgis import processing

    (tmp_path / "Talhão 3.csv").write_text("x,y,z\n1,2,3\n4,5,6\n")
    given = {"FILE": str(tmp_path / "Talhão 3.csv"), "OUTPUT": "TEMPORARY_OUTPUT"}
    processing.runAndLoadResults("pepita:importtable", given)
    assert [layer.name() for layer in project.mapLayers().values()] == ["Talhão 3"]


@pytest.mark.parametrize(
    ("crs", "size", "corner", "metres", "said"),
    [
        ("EPSG:31983", (2000, 500), (5e5, 75e5), 2000, "EPSG:31983"),
        ("EPSG:4674", (0.3, 0.6), (-47, -22), 31_000, "SIRGAS 2000 / UTM zone 23S"),
        ("EPSG:2263", (3000, 3000), (1e6, 2e5), 914, "EPSG:2263"),
        ("", (50, 50), (0, 0), 50, "no CRS"),
    ],
)
def test_the_page_has_all_its_parts_and_a_true_scale(
    project, krige, tmp_path, crs, size, corner, metres, said
):
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    samples = make_layer(XY * size + corner, crs, **{"[% 1+1 %]": XY[:, 0]})
    raster = krige(samples, "[% 1+1 %]")
    layout = make_layout(project, [raster])
    project.setCrs(QgsCoordinateReferenceSystem())
    frame, bar, legend = map(layout.itemById, ("map", "scale bar", "legend"))
    assert (
        frame.layers() == [samples, raster] and layout.itemById("north arrow").linkedMap() == frame
    )
    assert layout.itemById("title").currentText() == "Map of [% 1+1 %]"
    assert said in layout.itemById("crs").text()
    assert legend.linkedMap() == frame
    # The raster's width on the paper, measured with the bar, is its width on the ground.
    paper = frame.rect().width() * frame.extent().width() ** -1
    width = raster.extent().width() * (metres / size[0] if crs == "EPSG:4674" else 1) * paper
    per_unit = bar.unitsPerSegment() * (1000 if bar.unitLabel() == "km" else 1)
    two_segments = 2 * per_unit * width / (metres * raster.extent().width() / size[0])
    assert 0 < bar.rect().width() - two_segments < 30 and two_segments > 15
    settings = QgsLayoutExporter.PdfExportSettings()
    assert QgsLayoutExporter(layout).exportToPdf(str(tmp_path / "map.pdf"), settings) == 0
    page = layout.pageCollection().page(0).rect()
    for item in layout.items():
        if isinstance(item, QgsLayoutItem) and not isinstance(item, QgsLayoutItemPage):
            assert page.contains(item.sceneBoundingRect()), item.id()


def test_several_maps_get_a_page_each_and_no_layout_is_replaced(project, krige):
    maps = [krige(make_layer(XY * 1000 + 2e5, z=XY[:, axis])) for axis in (0, 1)]
    first, second = make_layout(project, maps), make_layout(project, maps)
    assert (first.name(), second.name(), second.pageCollection().pageCount()) == (
        "Maps",
        "Maps (2)",
        2,
    )
    frames = [item for item in second.items() if isinstance(item, QgsLayoutItemMap)]
    assert {frame.page(): frame.layers()[-1] for frame in frames} == dict(enumerate(maps))


def test_users_text_is_printed_as_it_was_typed(project, krige, tmp_path):
    from qgis import processing

    raster = krige(make_layer(XY * 1000 + 2e5, **{"[% 100+11 %]": XY[:, 0]}), "[% 100+11 %]")
    given = {"RASTER": raster, "LABELS": "[% 111*7 %]; b", "OUTPUT": "TEMPORARY_OUTPUT"}
    classes = project.mapLayer(processing.runAndLoadResults("pepita:classify", given)["OUTPUT"])
    single = project.addMapLayer(classes.materialize(QgsFeatureRequest()))
    single.setName("[% 111*8 %]")
    plain = project.addMapLayer(QgsRasterLayer(raster.source(), "[% 111*9 %]"))
    settings = QgsLayoutExporter.SvgExportSettings()
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    for layer, typed, least in (
        (raster, "[% 100+11 %]", 2),
        (classes, "[% 100+11 %]", 2),
        (classes, "[% 111*7 %]", 1),
        (single, "[% 111*8 %]", 2),
        (plain, "[% 111*9 %]", 2),
    ):
        layout = make_layout(project, [layer])
        assert QgsLayoutExporter(layout).exportToSvg(str(tmp_path / "a.svg"), settings) == 0
        texts = (each.text or "" for each in ElementTree.parse(tmp_path / "a.svg").iter())
        printed = " ".join(filter(str.strip, texts)).replace("\N{ZERO WIDTH SPACE}", "")
        assert printed.count(typed) >= least, printed
