"""How much there is in polygons: totals, and areas above a threshold, with their intervals."""
