"""How wrong is the map: cross-validation and its statistics."""
