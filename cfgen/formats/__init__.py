"""Number formats: those that a program computes in, and in small.py the others."""

from cfgen.formats.floating import Format
from cfgen.formats.types import Type

__all__ = ["DEFAULT_FORMAT", "FLOAT32", "FLOAT64", "FORMATS", "SYNONYMS", "Format", "Type"]

FLOAT32 = Format(Type.FLOAT32, 24, 127, Type.INT32)
FLOAT64 = Format(Type.FLOAT64, 53, 1023, Type.INT64)
FORMATS: dict[str, Format] = {each.name: each for each in (FLOAT64, FLOAT32)}
DEFAULT_FORMAT = FLOAT64
SYNONYMS: dict[str, Format] = {
    "double": FLOAT64,
    "f64": FLOAT64,
    "single": FLOAT32,
    "float": FLOAT32,
    "f32": FLOAT32,
}
"""The other words that --dtype takes."""
