"""Functions that an expression defines: integrals, inverses, and those with constant parameters."""
