"""The parts of the dialog. Each shows the study and passes the user's wishes on to it."""
