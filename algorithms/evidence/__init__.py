"""The toolbox group Evidence: whether there is dependence, and how wrong the map is."""
