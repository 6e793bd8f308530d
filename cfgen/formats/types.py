"""The machine types that a program's values have."""

from enum import StrEnum


class Type(StrEnum):
    """Each is spelled as NumPy spells it."""

    FLOAT32 = "float32"
    FLOAT64 = "float64"
    INT32 = "int32"
    INT64 = "int64"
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
        return self in (Type.INT32, Type.INT64)
