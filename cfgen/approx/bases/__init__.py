"""An approximant in each basis that people read, with the digits that its error needs."""
