"""The checker for small formats: every input of 16 bits, and cells of wider integers."""
