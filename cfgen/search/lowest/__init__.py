"""The lowest type that meets a tolerance, for `fit`."""
