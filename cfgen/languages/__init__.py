"""A program spelled in a language. The templates lay out text and compute nothing."""
