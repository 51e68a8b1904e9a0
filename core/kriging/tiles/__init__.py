"""Kriging with all of many samples, tile by tile. Start at `tiled`, or at `overlapping`.

`tiled` serves structures in the plane, and uses these words:

    tile     a square of the plane, whose places are all kriged from one system (`tiling`)
    node     a group of samples in the `quadtree`, which counts as one observation: their mean
    open     to replace a node by its children
    patch    a tile's system: the near samples one by one, and the far ones as nodes (`patch`)
    surface  a patch reduced to what a map of its tile needs (`surface`)
    stack    several tiles whose surfaces are made together (`stacked`)

`overlapping` serves any other covariance, with tiles of single samples (`covers`, `windows`).
"""
