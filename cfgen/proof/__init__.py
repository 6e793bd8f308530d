"""Rigorous bounds: on the error of coefficients, and on the rounding of a program."""
