"""The array form in a target's own instructions."""
