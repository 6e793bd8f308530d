"""From an approximant to a form with machine coefficients."""
