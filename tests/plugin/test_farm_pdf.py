"""A farm's PDF, the pages of a survey by group, and pages whose map is made again."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsLayoutItemPage,
    QgsMapLayerStyle,
    QgsProcessingOutputLayerDefinition,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QImage

from pepita.algorithms.display.loaded import watch_reloads
from pepita.core.messages import PepitaError
from pepita.core.progress import Cancelled
from pepita.plugin.printing import pdf
from pepita.plugin.printing.farm import print_farm
from pepita.plugin.printing.farm_dialog import FarmDialog
from pepita.plugin.printing.layout import make_layout
from pepita.plugin.printing.reruns import renew_pages
from support.desk import loaded, reopen, run_in_background
from support.every_algorithm import make_raster
from support.farms import BOTTOM, LEFT, UTM, boundaries, box, soil
from support.running import make_layer

# Each cell of 10 m holds the number of its column.
COLUMNS = np.tile(np.arange(120.0), (30, 1))


def texts_of(layout, folder):
    """What a layout's first page really prints."""
    settings = QgsLayoutExporter.SvgExportSettings()
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    assert QgsLayoutExporter(layout).exportToSvg(str(folder / "a.svg"), settings) == 0
    texts = (each.text or "" for each in ElementTree.parse(folder / "a.svg").iter())
    joined = " ".join(filter(str.strip, texts))
    return joined.replace("\N{ZERO WIDTH SPACE}", "").replace("\xa0", " ")


def styles_of(project):
    styles = {}
    for key, layer in project.mapLayers().items():
        style = QgsMapLayerStyle()
        style.readFromLayer(layer)
        styles[key] = sorted(re.findall(r'\w+="[^"]*"', style.xmlData()))
    return styles


@pytest.fixture
def pages(project, monkeypatch, tmp_path):
    """Each page's printed text and its map's colours. All its items must lie on the paper."""
    seen = []
    add_page = pdf.add_page

    def watch(layout, index, content):
        add_page(layout, index, content)
        entries = content.layer.renderer().legendSymbologyItems() if is_raster(content) else []
        seen.append((texts_of(layout, tmp_path), [(text, own.name()) for text, own in entries]))
        items = [item for item in layout.items() if isinstance(item, QgsLayoutItem)]
        papers = [own.sceneBoundingRect() for own in items if isinstance(own, QgsLayoutItemPage)]
        for item in items:
            assert any(paper.contains(item.mapRectToScene(item.rect())) for paper in papers)

    def is_raster(content):
        return isinstance(content.layer, QgsRasterLayer)

    monkeypatch.setattr(pdf, "add_page", watch)
    yield seen
    project.layoutManager().clear()
    project.removeEntry("pepita", "farm_pdf")


@pytest.fixture
def raster(project, tmp_path):
    path = make_raster(tmp_path / "V.tif", COLUMNS, LEFT, BOTTOM + 300, 10, UTM)
    return project.addMapLayer(QgsRasterLayer(str(path), "V"))


def prescribe(project, raster, path, rates="3000; 1000", **more):
    given = {"RASTER": raster, "BREAKS": "49.5", "RATES": rates, "UNIT": "kg/ha", **more}
    output = QgsProcessingOutputLayerDefinition(str(path), project)
    run_in_background("pepita:classify", {**given, "OUTPUT": output})
    return next(each for each in project.mapLayers().values() if str(path) in each.source())


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_each_field_has_its_own_mean_and_total(project, pages, raster, tmp_path, suffix):
    rates = prescribe(project, raster, tmp_path / f"lime{suffix}")
    fields = project.addMapLayer(boundaries())
    before = styles_of(project)
    path = tmp_path / "farm.pdf"
    printed = print_farm(path, fields, [raster, rates], name_field="plot", farm="Sul", date="2027")
    assert len(re.findall(rb"/Type /Page\b", path.read_bytes())) == 6 and not printed.warnings
    assert [page.field for page in printed.pages[::2]] == ["Sede", "T2", "T10"]
    texts = [text for text, _ in pages]
    assert all("Sul" in text and "2027" in text and "Area: 12 ha" in text for text in texts)
    assert [re.search(r"Mean: (\S+)", text)[1] for text in texts[::2]] == ["99.5", "19.5", "59.5"]
    # T10 has 3 ha at the first rate and 9 at the second.
    for text, total in zip(texts[1::2], ["12 000", "36 000", "18 000"]):
        assert f"Total: {total} kg" in text
    assert "3000 kg/ha (3 ha)" in texts[5] and "Mean: 1500 kg/ha" in texts[5]
    assert styles_of(project) == before and not project.layoutManager().layouts()


@pytest.mark.parametrize(("crs", "cell"), [("", 10), ("EPSG:4326", 1e-4)])
def test_a_farm_in_degrees_or_with_no_crs(project, pages, tmp_path, crs, cell):
    path = make_raster(tmp_path / "V.tif", COLUMNS, 0, 30 * cell, cell, crs)
    square = f"POLYGON ((0 0, {40 * cell} 0, {40 * cell} {30 * cell}, 0 {30 * cell}, 0 0))"
    maps = [QgsRasterLayer(str(path), "V")]
    [page] = print_farm(tmp_path / "a.pdf", make_layer([square], crs, "Polygon"), maps).pages
    # At the equator a degree is 111.32 km wide and 110.57 km tall.
    assert page.summary == f"Area: {14.77 if crs else 12} ha\nMean: 19.5"


def test_an_edited_prescription_prints_what_it_now_holds(project, pages, raster, tmp_path):
    rates = prescribe(project, raster, tmp_path / "lime.gpkg")
    rates.startEditing()
    first = next(rates.getFeatures())
    rates.changeAttributeValue(first.id(), rates.fields().lookupField("rate"), 0.1 + 0.2)
    smaller = next(make_layer([box(0, 200)], UTM, "Polygon").getFeatures()).geometry()
    rates.changeGeometry(first.id(), smaller)
    printed = print_farm(tmp_path / "a.pdf", boundaries(["A"]), [rates])
    rates.rollBack()
    assert printed.pages[0].summary.split("\n")[1:] == [
        "Mapped: 6 ha",
        "Mean: 0.3 kg/ha",
        "Total: 1.8 kg",
    ]


def test_fields_that_overlap_keep_their_own_polygons(project, pages, tmp_path):
    shapes = [box(0, 400), box(200, 600)]
    fields = make_layer(shapes, UTM, "Polygon", plot=["A", "B"])
    rates = make_layer(shapes, UTM, "Polygon", field=["A", "B"], rate=[2, 5], unit=["t/ha"] * 2)
    printed = print_farm(tmp_path / "a.pdf", fields, [rates], name_field="plot")
    assert [page.summary.split("\n")[-1] for page in printed.pages] == [
        "Total: 24 t",
        "Total: 60 t",
    ]


def test_seasons_share_their_colours_and_are_told_apart(project, pages, tmp_path):
    maps = []
    for name, level in (("2026", 0), ("2027", 30)):
        samples = project.addMapLayer(soil(name=name, level=level))
        given = {"INPUT": samples, "FIELD": "P", "CELL_SIZE": 40, "FAMILY": 2, "UNIT": "ppm"}
        maps.append(loaded("krige", "PREDICTION", **given))
    variance = loaded("krige", "VARIANCE", **given)
    from_disk = QgsRasterLayer(maps[0].source(), "old")
    printed = print_farm(tmp_path / "a.pdf", boundaries(["A"]), [*maps, from_disk, variance])
    assert [page.title for page in printed.pages[:2]] == ["Map of P, 2026", "Map of P, 2027"]
    first, second, third, other = (colours for _, colours in pages)
    assert first == second == third != other
    assert float(first[0][0]) < 11 and float(first[-1][0]) > 43 and other[-1][1] == "#2b1150"


def test_the_users_own_colours_serve_every_map_of_the_variable(project, pages, tmp_path):
    given = {"INPUT": project.addMapLayer(soil()), "FIELD": "P", "CELL_SIZE": 40, "FAMILY": 2}
    maps = [loaded("krige", "PREDICTION", **given) for _ in range(2)]
    shader = maps[1].renderer().shader().rasterShaderFunction()
    shader.setColorRampItemList(
        [
            shader.ColorRampItem(0, QColor("red"), "low"),
            shader.ColorRampItem(30, QColor("blue"), "high"),
        ]
    )
    print_farm(tmp_path / "a.pdf", boundaries(["A"]), maps)
    assert [colours for _, colours in pages] == [[("low", "#ff0000"), ("high", "#0000ff")]] * 2


def test_zones_and_plans_count_only_the_field(project, pages, raster, tmp_path):
    given = {"RASTERS": [raster], "ZONES": 2}
    maps = [loaded("zones", **given), loaded("zones", "ZONE_RASTER", **given)]
    maps.append(
        loaded("plansamples", AREA=boundaries(), ZONE_FIELD="plot", COUNT=12, CLOSE_SHARE=0)
    )
    print_farm(tmp_path / "a.pdf", boundaries(["A"]), maps)
    polygons, cells, plan = (text for text, _ in pages)
    assert "(12 ha)" in polygons and "18 ha" not in polygons + cells and "Mean" not in cells
    assert "New samples: 4." in plan


def test_users_text_stays_text_and_a_logo_fits(project, pages, raster, tmp_path):
    logo = QImage(300, 100, QImage.Format.Format_RGB32)
    logo.fill(QColor("green"))
    logo.save(str(tmp_path / "logo.png"))
    given = {"farm": "[% 1+1 %]", "date": "<b>[% 2+2 %]", "logo": tmp_path / "logo.png"}
    print_farm(tmp_path / "a.pdf", boundaries(["[% 3+3 %]"]), [raster], name_field="plot", **given)
    assert all(typed in pages[0][0] for typed in ("[% 1+1 %]", "<b>[% 2+2 %]", "[% 3+3 %]"))


def test_gaps_are_named_and_a_failure_keeps_the_old_file(project, pages, raster, tmp_path):
    path = tmp_path / "a.pdf"
    far = make_layer([box(9000, 9400)], UTM, "Polygon", "far")
    printed = print_farm(path, boundaries(["A", "A", None, "D"]), [raster, far], name_field="plot")
    assert [page.field for page in printed.pages] == ["A", "no. 3"]
    assert [warning.split(": ")[-1] for warning in printed.warnings] == ["D.", "far."]
    before = path.read_bytes()
    with pytest.raises(Cancelled):
        print_farm(path, boundaries(), [raster], progress=lambda fraction: fraction < 0.5)
    for said, fields, maps, more in (
        ("No map has values", far, [raster], {}),
        ("fields' polygons", soil(), [raster], {}),
        ("at least one", far, [], {}),
        ("no map to print", far, [QgsVectorLayer()], {}),
        ("has no field", far, [raster], {"name_field": "missing"}),
        ("is selected", far, [raster], {"selected_only": True}),
        ("logo", far, [raster], {"logo": tmp_path / "missing.png"}),
    ):
        with pytest.raises(PepitaError, match=said):
            print_farm(path, fields, maps, **more)
    assert path.read_bytes() == before


def test_the_form_is_remembered_in_the_project(
    project, pages, raster, qgis_iface, tmp_path, monkeypatch
):
    project.addMapLayer(boundaries())
    monkeypatch.setattr(FarmDialog, "_ask_path", lambda _: str(tmp_path / "a.pdf"))
    dialog = FarmDialog(qgis_iface, [])
    dialog.save.click()
    assert "at least one" in dialog.error.text()
    [entry] = dialog.maps.findItems("V", Qt.MatchFlag.MatchExactly)
    entry.setCheckState(Qt.CheckState.Checked)
    dialog.farm.setText("Boa Vista")
    dialog.save.click()
    assert len(pages) == 3 and "Field: Sede" in pages[0][0]
    reopen(project, tmp_path / "farm.qgs")
    again = FarmDialog(qgis_iface, [])
    assert (again.farm.text(), again.name_field.currentField()) == ("Boa Vista", "plot")
    assert [layer.name() for layer in again._ticked_maps()] == ["V"]
    sip.delete(dialog)
    sip.delete(again)
    project.clear()


def test_a_groups_page_names_it_and_draws_only_its_samples(project, pages, tmp_path):
    samples = project.addMapLayer(soil())
    samples.renderer().symbol().setColor(QColor("red"))
    given = {"FIELDS": ["P"], "GROUP": "plot", "CELL_SIZE": 40, "FAMILY": 2}
    loaded("survey", INPUT=samples, MASK=boundaries(), **given)
    before = styles_of(project)
    layout = make_layout(project, project.mapLayersByName("P, T2"))
    assert layout.itemById("title").text() == "Map of P, T2"
    frame = layout.itemById("map")
    region = frame.mapRectToScene(frame.rect())
    image = QgsLayoutExporter(layout).renderRegionToImage(region, dpi=40)
    pixels = np.ndindex(image.width(), image.height())
    red_columns = [x for x, y in pixels if image.pixelColor(x, y).name() == "#ff0000"]
    assert red_columns and max(red_columns) < 0.36 * image.width()
    assert styles_of(project) == before


def test_a_page_follows_a_rerun_into_its_file(project, pages, raster, tmp_path):
    labels = "Saturação por bases muito baixa; Alta"
    rates = prescribe(project, raster, tmp_path / "lime.gpkg", LABELS=labels)
    make_layout(project, [rates])
    reopen(project, tmp_path / "farm.qgs")
    [layout] = project.layoutManager().printLayouts()
    stop_watching = watch_reloads(renew_pages)
    more = {"BREAKS": "29.5; 59.5", "LABELS": f"{labels}; Outra"}
    prescribe(project, str(tmp_path / "V.tif"), tmp_path / "lime.gpkg", "700; 500; 100", **more)
    stop_watching()
    text = texts_of(layout, tmp_path)
    assert all(part in text for part in ("700 kg/ha", "100 kg/ha", "Total: 12 600 kg"))
    assert "3000 kg" not in text
    legend, summary = map(layout.itemById, ("legend", "summary"))
    assert summary.pos().y() >= legend.pos().y() + legend.rect().height()
    project.clear()
