"""Approximation on a disk of the complex plane, from the problem to the kernel."""
