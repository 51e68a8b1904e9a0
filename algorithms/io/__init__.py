"""Reading layers and writing files."""
