"""The steps of a study as single calls, for scripts.

Each passes its cautions on as `PepitaWarning`, so that nothing is dropped or altered silently.
"""
