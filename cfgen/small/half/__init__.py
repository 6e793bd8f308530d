"""Kernels for float16 and bfloat16: a float32 program, whose result is rounded once more."""
