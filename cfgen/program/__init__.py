"""Straight-line programs of typed operations: the one form that is run, proved and emitted."""
