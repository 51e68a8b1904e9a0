"""What every algorithm stands on: the base class, one run, texts and QGIS versions."""
