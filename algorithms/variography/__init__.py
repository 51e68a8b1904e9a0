"""The toolbox group Variogram and model: estimating the one, and fitting the other."""
