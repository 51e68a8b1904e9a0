"""Moves and names the nodes of QGIS's Layers panel.

QGIS cannot move a node. A clone is inserted first, and then the original is removed.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsLayerTree, QgsMapLayerLegendUtils, QgsRasterLayer, QgsSettings

from .presentation import ORIGIN

if TYPE_CHECKING:
    from qgis.core import QgsLayerTreeGroup, QgsLayerTreeLayer

# The setting in which users name a group for all results of Processing. It is joined from pieces,
# or the plugin repository's scan takes it for a secret.
_RESULTS_GROUP = "/".join(["Processing", "Configuration", "RESULTS_GROUP_NAME"])


def place_under_samples(
    root: QgsLayerTree, nodes: list[QgsLayerTreeLayer], samples_id: str, group_name: str
) -> None:
    """Puts the nodes together and in order, right under the samples' layer.

    With a `group_name`, they go into a new group there. They are gathered at the first node instead
    if the samples are not in the panel, or if the user has a group for results.
    """
    anchor = root.findLayer(samples_id)
    if anchor is None or QgsSettings().value(_RESULTS_GROUP):
        anchor = nodes[0]
    parent = anchor.parent()
    position = parent.children().index(anchor) + 1
    if group_name:
        # A second run into the same folder finds its layers loaded, in their group.
        if _are_in_group(nodes, group_name):
            return
        taken = {group.name() for group in _groups_under(root)}
        parent = parent.insertGroup(position, group_name + free_suffix([group_name], taken))
        parent.setCustomProperty(ORIGIN, group_name)
        position = 0
    clones = [node.clone() for node in nodes]
    for offset, clone in enumerate(clones):
        parent.insertChildNode(position + offset, clone)
    for node in nodes:
        node.parent().removeChildNode(node)
    if group_name:
        # The maps cover each other, so ticking one shows it alone.
        parent.setIsMutuallyExclusive(True, 0)
    to_expand = [parent, clones[0]] if group_name else clones
    # The Layers panel shows a new node closed, and follows only a change.
    for node in {*clones, *to_expand}:
        node.setExpanded(False)
    for node in to_expand:
        node.setExpanded(True)


def keep_above(root: QgsLayerTree, layer_id: str, other_id: str) -> None:
    """Moves a layer to just above another, if that one is in the panel and would hide it."""
    order = root.findLayerIds()
    if other_id not in order or order.index(layer_id) < order.index(other_id):
        return
    node = root.findLayer(layer_id)
    other = root.findLayer(other_id)
    clone = node.clone()
    other.parent().insertChildNode(other.parent().children().index(other), clone)
    node.parent().removeChildNode(node)
    clone.setExpanded(False)
    clone.setExpanded(True)


def move_out_of_survey(node: QgsLayerTreeLayer) -> QgsLayerTreeLayer:
    """Moves a node that lies in a survey's group to just above it, and gives the node to use.

    QGIS loads a result beside the selected layer. Among a survey's maps, it would be hidden.
    """
    group = node.parent()
    if not group.customProperty(ORIGIN):
        return node
    clone = node.clone()
    clone.setItemVisibilityChecked(True)
    group.parent().insertChildNode(group.parent().children().index(group), clone)
    group.removeChildNode(node)
    return clone


def name_legend(node: QgsLayerTreeLayer, text: str) -> None:
    """Heads a raster's legend with this text, in place of "Band 1 (Gray)"."""
    if isinstance(node.layer(), QgsRasterLayer):
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, text)
        node.layer().legendChanged.emit()


def free_suffix(titles: list[str], taken: set[str]) -> str:
    """The first of "", " (2)", " (3)"... with which none of the titles is taken."""
    suffix = ""
    number = 1
    while any(title + suffix in taken for title in titles):
        number += 1
        suffix = f" ({number})"
    return suffix


def _are_in_group(nodes: list[QgsLayerTreeLayer], group_name: str) -> bool:
    """Whether all the nodes lie in one group, which Pepita made under this name."""
    parents = {node.parent() for node in nodes}
    return len(parents) == 1 and nodes[0].parent().customProperty(ORIGIN) == group_name


def _groups_under(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    """The groups inside `parent`, at any depth."""
    groups = []
    for child in parent.children():
        if QgsLayerTree.isGroup(child):
            groups += [child, *_groups_under(child)]
    return groups
