"""Approximants with real-number coefficients. Nothing here knows a dtype or a language."""
