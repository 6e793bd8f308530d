"""Kernels in small formats: 16-bit floats in half/, and fixed point in fixed/."""
