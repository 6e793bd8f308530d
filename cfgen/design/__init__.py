"""The choices between an approximant and a kernel: variable, coefficients and scheme."""
