"""The ranges of integer operations hold wherever the operation is defined."""

import operator

import numpy as np
import pytest

from cfgen.formats import Type
from cfgen.program.ops import Code, Op
from cfgen.proof.small.ranges import Span, exact, step

MEANINGS = {  # on int32; None where C leaves it undefined
    Code.SHL: lambda a, n: (((a << n) + 2**31) % 2**32 - 2**31) if 0 <= n < 32 else None,
    Code.SHR: lambda a, n: a >> n if 0 <= n < 32 else None,
    Code.LEADING_ZEROS: lambda a: 32 - a.bit_length() if a > 0 else None,
    Code.MUL: operator.mul,
    Code.MIN: min,
}


@pytest.mark.parametrize("code", MEANINGS)
def test_a_range_holds_every_defined_result(code):
    count = 1 if code is Code.LEADING_ZEROS else 2
    low, value, high = np.sort(np.random.default_rng(0).integers(-40, 41, (3, count, 3000)), axis=0)
    spans = [Span(exact(a), exact(b)) for a, b in zip(low, high, strict=True)]
    found = step(None, Op(code, Type.INT32, tuple(range(count))), spans)
    for k, operands in enumerate(value.T.tolist()):
        result = MEANINGS[code](*operands)
        assert (
            found.fault[k] if result is None else found.span.low[k] <= result <= found.span.high[k]
        )
