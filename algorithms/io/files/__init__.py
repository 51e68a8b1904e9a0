"""Writing safely: a run replaces only what was named, never an input, and all of it or none."""
