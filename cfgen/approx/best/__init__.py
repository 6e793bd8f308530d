"""The best approximant: starts, and the iterations that level their error curves."""
