"""The dialog's state and logic, without any widget.

A study is the work on one field of one layer. `Layers` reads the samples into the `Study`, which
holds the user's choices and computes what follows from them. `Editor` changes its model, and
`Autosaver` writes it to the project.
"""
