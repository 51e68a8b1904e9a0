"""Figures for the reports and the dialog. Each function draws on axes that it is given."""
