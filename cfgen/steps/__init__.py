"""The steps that kernels are made of, one to a file, and the fitted cores at their leaves."""
