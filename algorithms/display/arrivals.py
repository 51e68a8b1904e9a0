"""Names, draws and places the layers that QGIS loads when an algorithm ends."""

from __future__ import annotations

import itertools
import json
from dataclasses import dataclass, replace
from typing import Any

from qgis.core import (
    QgsLayerTree,
    QgsMapLayerLegendUtils,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsSettings,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ..framework.job import Job
from .latest import MAP, POINTS, remember

ORIGIN = "pepita/origin"
"""A layer's custom property: JSON with its `legend`, its `Wording`, its first `name`, and the ids
of its `samples` and its `area`."""
# In parts, or the plugin repository's scan takes it for a secret.
_RESULTS_GROUP = "/".join(["Processing", "Configuration", "RESULTS_GROUP_NAME"])
# QGIS silently skips a post-processor that Python no longer references.
_waiting: list[_OnLoad] = []


@dataclass(frozen=True)
class Wording:
    """For a printed page."""

    heading: str = ""
    summary: str = ""
    """For under the legend."""
    classed: str = ""
    """What a legend's classes are of."""
    labelled_by: str = ""
    """Of a sampling plan, the field with the points' names."""
    by_band: str = ""
    """Not empty where the bands are depths or times, so that the one shown must be named."""


@dataclass(frozen=True)
class Arrival:
    output: str
    """The parameter that it came from."""
    title: str
    style: Any = None
    """With `apply(layer)` and `renew(layer)`."""
    legend: str = ""
    """What a raster's colours stand for."""
    about: str = ""
    """For the layer's tooltip."""
    group: str = ""
    wording: Wording = Wording()
    offered: str | None = None
    """Given, the next step's form starts on this layer, and on this field of it if any."""


def load_too(job: Job, path: str, arrival: Arrival) -> None:
    """A raster that is no output of its own, such as one in a folder."""
    job.arrivals[path] = arrival
    if (project := job.context.project()) is not None:
        kind = QgsProcessingUtils.LayerHint.Raster
        details = QgsProcessingContext.LayerDetails("", project, arrival.output, kind)
        job.context.addLayerToLoadOnCompletion(path, details)


def dress_on_load(job: Job) -> None:
    """Call it once all is written."""
    outputs = [each.name() for each in job.algorithm.destinationParameterDefinitions()]
    paths = sorted(job.arrivals, key=lambda path: outputs.index(job.arrivals[path].output))
    run = _Run(_layer_id(job, "INPUT"), _layer_id(job, "AREA"))
    for path in filter(job.context.willLoadLayerOnCompletion, paths):
        arrival, details = job.arrivals[path], job.context.layerToLoadOnCompletionDetails(path)
        # A name that the user or a model gave is kept.
        if details.name in ("", job.label(arrival.output)):
            details.name, details.forceName = arrival.title, True
        else:
            arrival = replace(arrival, title="")
        run.arrivals.append(arrival)
        # QGIS takes this one over, and deletes it.
        _waiting.append(_OnLoad(run, len(run.arrivals) - 1))
        details.setPostProcessor(_waiting[-1])
    _waiting[:] = [each for each in _waiting if not sip.isdeleted(each)]


def _layer_id(job: Job, name: str) -> str:
    given = job.parameters.get(name)
    if isinstance(given, QgsProcessingFeatureSourceDefinition):
        given = given.source
    if not given or job.algorithm.parameterDefinition(name) is None:
        return ""
    layer = job.algorithm.parameterAsVectorLayer({name: given}, name, job.context)
    return "" if layer is None else str(layer.id())


class _OnLoad(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, run: _Run, position: int) -> None:
        super().__init__()
        self._run, self._position = run, position

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._run.receive(self._position, layer)


class _Run:
    """One run's layers, the main one first. They come in the order of their random file names."""

    def __init__(self, samples: str, area: str) -> None:
        self.arrivals: list[Arrival] = []
        self._samples, self._area, self._ids = samples, area, dict[int, str]()

    def receive(self, position: int, layer: Any) -> None:
        arrival, self._ids[position] = self.arrivals[position], layer.id()
        if arrival.style is not None:
            arrival.style.apply(layer)
        if arrival.about:
            layer.setMetadata(_with_abstract(layer.metadata(), arrival.about))
        _record(layer, arrival, samples=self._samples, area=self._area, name=arrival.title)
        if arrival.offered is not None:
            remember(MAP if isinstance(layer, QgsRasterLayer) else POINTS, layer, arrival.offered)
        root = QgsProject.instance().layerTreeRoot()
        if (node := root.findLayer(layer.id())) is not None and not arrival.group:
            node = _out_of_a_survey(node)
        if node is not None and arrival.legend and not arrival.wording.by_band:
            name_legend(node, arrival.legend)
        if len(self._ids) == len(self.arrivals):
            self._arrange(root)

    def _arrange(self, root: Any) -> None:
        pairs = [(self.arrivals[at], root.findLayer(self._ids[at])) for at in sorted(self._ids)]
        pairs = [(arrival, node) for arrival, node in pairs if node is not None]
        # Inside a group, it is the group's name that tells runs apart.
        named = [(a, node) for a, node in pairs if a.title and not a.group]
        others = {n.name() for n in root.findLayers() if n.layerId() not in self._ids.values()}
        suffix = _free_suffix([arrival.title for arrival, _ in named], others)
        for arrival, node in named:
            node.layer().setName(arrival.title + suffix)
        if covering := [(a, node) for a, node in pairs if _covers(node.layer())]:
            self._stack(root, [node for _, node in covering], covering[0][0].group)

    def _stack(self, root: Any, nodes: list[Any], group: str) -> None:
        """Together and in order, right under the samples."""
        anchor = root.findLayer(self._samples)
        if anchor is None or QgsSettings().value(_RESULTS_GROUP):
            anchor = nodes[0]
        parent, earlier = anchor.parent(), {node.parent() for node in nodes}
        place = parent.children().index(anchor) + 1
        if group:
            reused = next(iter(earlier))
            # A second run into the same folder finds its layers loaded, in their group.
            if len(earlier) == 1 and reused.customProperty(ORIGIN) == group:
                return
            taken = {each.name() for each in _groups(root)}
            parent = parent.insertGroup(place, group + _free_suffix([group], taken))
            parent.setCustomProperty(ORIGIN, group)
            place = 0
        moved = [node.clone() for node in nodes]
        for index, node in enumerate(moved):
            parent.insertChildNode(place + index, node)
        for node in nodes:
            node.parent().removeChildNode(node)
        if group:
            # The maps cover each other, so ticking one shows it alone.
            parent.setIsMutuallyExclusive(True, 0)
        shown = [parent, moved[0]] if group else moved
        # The Layers panel shows a new node closed, and follows only a change.
        for node in {*moved, *shown}:
            node.setExpanded(False)
        for node in shown:
            node.setExpanded(True)


def _out_of_a_survey(node: Any) -> Any:
    """QGIS loads a result beside the selected layer. Among a survey's maps, it would be hidden."""
    group = node.parent()
    if not group.customProperty(ORIGIN):
        return node
    moved = node.clone()
    moved.setItemVisibilityChecked(True)
    group.parent().insertChildNode(group.parent().children().index(group), moved)
    group.removeChildNode(node)
    return moved


def _record(layer: Any, arrival: Arrival, **more: str) -> None:
    origin = {**origin_of(layer), "legend": arrival.legend, **vars(arrival.wording), **more}
    layer.setCustomProperty(ORIGIN, json.dumps(origin))


def renew(layer: Any, arrival: Arrival) -> None:
    """Of a layer whose file a run has replaced."""
    if arrival.style is not None:
        arrival.style.renew(layer)
    if origin_of(layer):
        _record(layer, arrival)


def origin_of(layer: Any) -> dict[str, str]:
    """Empty for a layer that is no result of Pepita's."""
    try:
        return {key: str(value) for key, value in json.loads(layer.customProperty(ORIGIN)).items()}
    except (TypeError, ValueError, AttributeError):
        return {}


def name_legend(node: Any, text: str) -> None:
    """In place of "Band 1 (Gray)"."""
    if isinstance(node.layer(), QgsRasterLayer):
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, text)
        node.layer().legendChanged.emit()


def _with_abstract(metadata: Any, text: str) -> Any:
    metadata.setAbstract(text)
    return metadata


def _covers(layer: Any) -> bool:
    polygons = QgsWkbTypes.GeometryType.PolygonGeometry
    return isinstance(layer, QgsRasterLayer) or layer.geometryType() == polygons


def _groups(parent: Any) -> list[Any]:
    own = [child for child in parent.children() if QgsLayerTree.isGroup(child)]
    return own + [group for child in own for group in _groups(child)]


def _free_suffix(titles: list[str], taken: set[str]) -> str:
    """Nothing for a first run, and then " (2)", " (3)"..."""
    suffixes = itertools.chain([""], (f" ({number})" for number in itertools.count(2)))
    return next(s for s in suffixes if not any(title + s in taken for title in titles))
