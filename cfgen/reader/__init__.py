"""Reads C source into a program. It is trusted, so it refuses whatever it does not understand."""
