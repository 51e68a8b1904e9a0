"""Reads tables as people save them: bytes to rows, rows to named columns, columns to values."""
