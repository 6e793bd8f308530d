"""Kernels in fixed point: steps on integers around a polynomial, pieces or a table."""
