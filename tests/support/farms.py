"""A small farm: three fields side by side, with a grid of samples in each."""

import numpy as np

from support.running import make_layer

UTM = "EPSG:31983"
LEFT, BOTTOM = 5e5, 75e5
NAMES = ["T2", "T10", "Sede"]


def box(left, right, bottom=0, top=300):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
    return "POLYGON (({}))".format(", ".join(f"{LEFT + x} {BOTTOM + y}" for x, y in corners))


def boundaries(names=NAMES):
    """Fields of 12 ha."""
    boxes = [box(400 * index, 400 * (index + 1)) for index in range(len(names))]
    return make_layer(boxes, UTM, "Polygon", "fields", plot=names)


def soil(seed=0, name="soil", level=0.0, strays=0):
    """The samples. `strays` of the second field's bear the name of the first."""
    random = np.random.default_rng(seed)
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(40, 1200, 80), np.arange(30, 300, 60)))
    plot = np.array(NAMES)[x // 400]
    plot[np.flatnonzero(x == 440)[:strays]] = NAMES[0]
    phosphorus = level + 10 + x / 100 + np.sin(y / 70) + random.normal(0, 0.3, len(x))
    depth = np.resize(["0-20", "20-40"], len(x))
    xy = np.column_stack([x + LEFT, y + BOTTOM])
    return make_layer(xy, UTM, name=name, P=phosphorus, plot=plot, depth=depth)
