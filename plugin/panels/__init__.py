"""The parts of the dialog. Each shows the study and passes the user's wishes on to it.

A panel keeps no choice of its own. Its controls call the study, which announces what changed with a
topic, and the panel's `_on_study_changed` then shows the new state. Widgets are added to their
layouts in the order in which the Tab key is to visit them.
"""
