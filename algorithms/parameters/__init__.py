"""The groups of parameters that several algorithms share.

Each module declares a group, in functions named `..._parameter` or `..._parameters`, and reads it
back from a run, in functions named `..._of(job)`.
"""
