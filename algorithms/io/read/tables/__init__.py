"""Reads tables as people save them: bytes to rows, rows to named columns, columns to values.

Start at `reading.py`, or at `places.py` for a table without coordinates. Throughout, an `axis` is 0
for x or longitude and 1 for y or latitude, and `notes` is a list to which each step appends what
the user should know.

Two rules hold everywhere. Every row and column is used, or is named. And a reading must fit most of
its column: an odd cell is reported, and never changes how the others are read.
"""
