"""Maps, layers and tables, written to a run's outputs."""
