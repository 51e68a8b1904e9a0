"""Names, draws and places the layers that QGIS loads when an algorithm ends."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterLayer,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ..framework.job import Job
from .latest import MAP, POINTS, remember
from .layer_tree import (
    free_suffix,
    keep_above,
    move_out_of_survey,
    name_legend,
    place_under_samples,
)
from .presentation import LayerPresentation, origin_of, record_origin

if TYPE_CHECKING:
    from qgis.core import (
        QgsLayerTree,
        QgsLayerTreeLayer,
        QgsMapLayer,
        QgsProcessingContext,
        QgsProcessingFeedback,
    )

# QGIS silently skips a post-processor that Python no longer references.
_post_processors: list[_PostProcessor] = []


def present_on_load(job: Job) -> None:
    """Has each layer of the job named, drawn and placed. Call it once all is written."""
    outputs = [output.name() for output in job.algorithm.destinationParameterDefinitions()]
    paths = sorted(
        job.presentations, key=lambda path: outputs.index(job.presentations[path].output)
    )
    run_layers = _RunLayers(*(_input_layer_id(job, name) for name in ("INPUT", "AREA", "AREAS")))
    for path in paths:
        if not job.context.willLoadLayerOnCompletion(path):
            continue
        presentation = job.presentations[path]
        details = job.context.layerToLoadOnCompletionDetails(path)
        if details.name in ("", job.label(presentation.output)):
            details.name = presentation.title
            details.forceName = True
        else:
            # A name that the user or a model gave is kept.
            presentation = replace(presentation, title="")
        position = len(run_layers.presentations)
        run_layers.presentations.append(presentation)
        post_processor = _PostProcessor(run_layers, position)
        _post_processors.append(post_processor)
        # QGIS takes it over, and deletes it.
        details.setPostProcessor(post_processor)
    _post_processors[:] = [
        processor for processor in _post_processors if not sip.isdeleted(processor)
    ]


def _input_layer_id(job: Job, name: str) -> str:
    """The id of the vector layer in this parameter, or '' if there is none."""
    value = job.parameters.get(name)
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if not value or job.algorithm.parameterDefinition(name) is None:
        return ""
    layer = job.algorithm.parameterAsVectorLayer({name: value}, name, job.context)
    return "" if layer is None else str(layer.id())


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    """Hands one layer, once QGIS has loaded it, to the `_RunLayers` that waits for it."""

    def __init__(self, run_layers: _RunLayers, position: int) -> None:
        super().__init__()
        self._run_layers = run_layers
        self._position = position

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._run_layers.receive(self._position, layer)


class _RunLayers:
    """The layers of one run.

    QGIS loads them in the order of their random file names, so they are arranged only when the
    last has come.
    """

    def __init__(self, samples_id: str, area_id: str, polygons_id: str) -> None:
        self.presentations: list[LayerPresentation] = []
        """One for each layer, in the order of the outputs: the main one first."""
        self._samples_id = samples_id
        self._area_id = area_id
        self._polygons_id = polygons_id
        """The input whose polygons the main result repeats, and must not lie under."""
        self._layer_ids: dict[int, str] = {}
        """The layers that have come, by their positions in `presentations`."""

    def receive(self, position: int, layer: QgsMapLayer) -> None:
        """Styles and describes a layer that has just been loaded."""
        presentation = self.presentations[position]
        self._layer_ids[position] = layer.id()
        # A second run into the same folder gets the layers that are already in their group.
        was_loaded = bool(origin_of(layer))
        if presentation.style is not None:
            presentation.style.apply(layer)
        if presentation.about:
            metadata = layer.metadata()
            metadata.setAbstract(presentation.about)
            layer.setMetadata(metadata)
        record_origin(
            layer,
            presentation,
            samples=self._samples_id,
            area=self._area_id,
            name=presentation.title,
        )
        if presentation.offered is not None:
            kind = MAP if isinstance(layer, QgsRasterLayer) else POINTS
            remember(kind, layer, presentation.offered)
        root = QgsProject.instance().layerTreeRoot()
        node = root.findLayer(layer.id())
        if node is not None:
            if not (presentation.group and was_loaded):
                node = move_out_of_survey(node)
            if presentation.legend and not presentation.wording.by_band:
                name_legend(node, presentation.legend)
        if len(self._layer_ids) == len(self.presentations):
            self._arrange(root)

    def _arrange(self, root: QgsLayerTree) -> None:
        """Numbers the layers' names if need be, and moves the opaque ones under the samples."""
        loaded = []
        for position, layer_id in sorted(self._layer_ids.items()):
            node = root.findLayer(layer_id)
            if node is not None:
                loaded.append((self.presentations[position], node))
        self._make_names_unique(root, loaded)
        opaque = [
            (presentation, node)
            for presentation, node in loaded
            if _hides_layers_below(node.layer())
        ]
        if opaque:
            main_presentation, _ = opaque[0]
            nodes = [node for _, node in opaque]
            main_id = nodes[0].layerId()
            place_under_samples(root, nodes, self._samples_id, main_presentation.group)
            keep_above(root, main_id, self._polygons_id)

    def _make_names_unique(
        self, root: QgsLayerTree, loaded: list[tuple[LayerPresentation, QgsLayerTreeLayer]]
    ) -> None:
        """Adds one number, the same for all, to names that an earlier run has taken."""
        # Inside a group, it is the group's name that tells runs apart.
        titled = [
            (presentation.title, node)
            for presentation, node in loaded
            if presentation.title and not presentation.group
        ]
        run_ids = self._layer_ids.values()
        taken = {node.name() for node in root.findLayers() if node.layerId() not in run_ids}
        suffix = free_suffix([title for title, _ in titled], taken)
        for title, node in titled:
            node.layer().setName(title + suffix)


def _hides_layers_below(layer: QgsMapLayer) -> bool:
    if isinstance(layer, QgsRasterLayer):
        return True
    return layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
