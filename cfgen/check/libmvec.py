"""Array loops over libmvec, the vector math library of glibc."""

import platform
from typing import NamedTuple

import numpy as np

from cfgen.formats import Format
from cfgen.languages.c.driver import library_peer
from cfgen.languages.c.shell import C_TYPES

LINK_FLAG = "-lmvec"


class _Variant(NamedTuple):
    letter: str
    """Its mark in the symbols of the vector function ABI."""
    bits: int
    feature: str = ""
    """What it needs beyond its family of processors."""


_VARIANTS = {
    "x86_64": (_Variant("b", 128), _Variant("d", 256, "avx2"), _Variant("e", 512, "avx512f")),
    "aarch64": (_Variant("n", 128),),
}

# CFGEN_ARRAY tells adapter.c what to time.
_SOURCE = """{scalar}
#include <stddef.h>
#include <stdlib.h>
typedef {kind} vector __attribute__((vector_size({size}), aligned(1), may_alias));
{target} vector {name}(vector);
{target} static void vector_loop(const {kind} *x, {kind} *y, size_t n)
{{
    for (size_t i = 0; i + {lanes} <= n; i += {lanes})
        *(vector *)(y + i) = {name}(*(const vector *)(x + i));
}}
#define CFGEN_ARRAY(x, y, n) ({is_supported} ? vector_loop(x, y, n) : exit(1))
"""


class VectorPeer(NamedTuple):
    name: str
    bits: int
    source: str
    """It does not link if the library lacks the function, and exits if the processor is unfit."""


def vector_peers(function: str, dtype: Format, symbol: str) -> list[VectorPeer]:
    """A file for each width that libmvec may have here. `symbol` is its scalar function."""
    scalar = library_peer(function, dtype, symbol)
    peers = []
    for letter, bits, feature in _VARIANTS.get(platform.machine(), ()):
        lanes = bits // 8 // np.dtype(dtype.name).itemsize
        name = f"_ZGV{letter}N{lanes}v_{scalar.name}"
        source = _SOURCE.format(
            scalar=scalar.source,
            kind=C_TYPES[dtype.name],
            size=bits // 8,
            lanes=lanes,
            name=name,
            target=f'__attribute__((target("{feature}")))' if feature else "",
            is_supported=f'__builtin_cpu_supports("{feature}")' if feature else "1",
        )
        peers.append(VectorPeer(name, bits, source))
    return peers
