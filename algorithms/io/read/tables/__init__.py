"""Reads tables as people save them: bytes to rows, rows to named columns, columns to values.

Start at `reading.py`. Throughout, an `axis` is 0 for x or longitude and 1 for y or latitude, and
`notes` is a list to which each step appends what the user should know.
"""
