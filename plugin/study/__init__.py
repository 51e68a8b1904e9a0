"""What the dialog knows and does, without any widget."""
