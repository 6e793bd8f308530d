"""The machine types that a program's values have."""

from collections.abc import Collection
from enum import StrEnum


class Type(StrEnum):
    """Each is spelled as NumPy spells it. Those under 32 bits only hold arguments and results."""

    FLOAT16 = "float16"
    FLOAT32 = "float32"
    FLOAT64 = "float64"
    INT8 = "int8"
    INT16 = "int16"
    INT32 = "int32"
    INT64 = "int64"
    UINT16 = "uint16"
    UINT32 = "uint32"
    UINT64 = "uint64"
    BOOL = "bool"
    COMPLEX64 = "complex64"
    COMPLEX128 = "complex128"

    @property
    def width(self) -> int:
        """The number of bits."""
        if self is Type.BOOL:
            return 1
        return int(self.lstrip("abcdefghijklmnopqrstuvwxyz"))

    @property
    def is_complex(self) -> bool:
        return self in (Type.COMPLEX64, Type.COMPLEX128)

    @property
    def is_signed_integer(self) -> bool:
        return self in (Type.INT8, Type.INT16, Type.INT32, Type.INT64)

    @property
    def integers(self) -> tuple[int, int]:
        """The least and the greatest value of an integer type."""
        least = -(1 << self.width - 1) if self.is_signed_integer else 0
        return least, least + (1 << self.width) - 1


def narrowest_integer(values: Collection[float]) -> Type:
    """The least signed type that holds them all."""
    kinds = (Type.INT8, Type.INT16, Type.INT32, Type.INT64)
    return next(k for k in kinds if k.integers[0] <= min(values) <= max(values) <= k.integers[1])
