"""Kernels as files: a cfgen.toml, the files of one kernel, and `make`."""
