"""Compiling, running, measuring and timing source files."""
