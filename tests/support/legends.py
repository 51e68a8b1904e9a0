"""What a map's legend is expected to list."""

import numpy as np

from pepita.algorithms.display.colour_scales import ColourScale


def rounded_outwards(values):
    """The first and the last entry of the legend of these values, which take all of them in."""
    first, *_, last = ColourScale.of("value", np.ravel(values)).legend
    assert first <= np.nanmin(values) and np.nanmax(values) <= last
    return [first, last]
