"""The options that take one of a few words. Each member's value is the word that users type."""

from enum import StrEnum


class Measure(StrEnum):
    """What the error is divided by: 1, the function, or a weight."""

    ABSOLUTE = "absolute"
    RELATIVE = "relative"
    WEIGHTED = "weighted"


class Parity(StrEnum):
    ODD = "odd"
    EVEN = "even"

    @property
    def remainder(self) -> int:
        """What the powers of such a polynomial leave when they are divided by 2."""
        return int(self is Parity.ODD)


class Scheme(StrEnum):
    """How a polynomial is summed."""

    AUTO = "auto"
    HORNER = "horner"
    CLENSHAW = "clenshaw"
    ESTRIN = "estrin"


class Objective(StrEnum):
    """What the search makes least: the time of an array or of one call, or the bytes."""

    THROUGHPUT = "throughput"
    LATENCY = "latency"
    SIZE = "size"


class InstructionSet(StrEnum):
    """What the array form is written in, and priced for: the words of --target."""

    PORTABLE = "portable"
    AVX2 = "avx2"
    AVX512 = "avx512"
    NEON = "neon"


class Outside(StrEnum):
    """What an argument outside the kernel's range gets."""

    UNCHECKED = "unchecked"
    CLAMP = "clamp"
    NAN = "nan"


class Algorithm(StrEnum):
    """How an approximant is computed: the words of --method."""

    BEST = "best"
    CF = "cf"
    FRANKE = "franke"


class Basis(StrEnum):
    """The form in which `fit` shows an approximant as text."""

    MONOMIAL = "monomial"
    CHEBYSHEV = "chebyshev"
    PARTIAL_FRACTIONS = "partial-fractions"
