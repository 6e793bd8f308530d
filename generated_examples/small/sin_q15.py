# sin_q15(x) approximates sin(2*pi*x) on [0, 1] in q15.
# In q15, the int16 n stands for n/2^15.
# Method: reduction by a period; odd polynomial of degree 7, 32-bit products.
#
# Largest absolute error:
# - of this code as it runs: 3.052e-05 (proved)
# - of its core's coefficients in exact arithmetic: 2.582e-06 (measured);
#   this covers only the core's own interval, not the reduction or saturation
# Largest error in ulps: 1 (proved)
#
# The figures hold for every x from 0.0 to 0.999969482421875. An ulp is 2^-15.
# No operation overflows or is undefined, for any argument. For any other x
# the result is unchecked.
#
# Made by cfgen, and free of any licence condition. To remake this file:
#   cfgen build 'sin(2*pi*x)' --interval 0 1 --dtype q15 --ulp 1 --optimize size --name sin_q15 --lang python
#
# cfgen-claim
# {"format":1,"name":"sin_q15","function":"sin(2*pi*x)","interval":["0","1"],
# "error":"absolute","weight":null,"dtype":"q15","valid":["0.0",
# "0.999969482421875"],"total_error":{"value":3.05176e-05,"proved":true},
# "ulp_error":{"value":1.0,"proved":true}}
# cfgen-end 32ae2d9b
# cfgen-seal f0d83be2cceda403 68aec0725630f467

import numpy as np

_BLOCK = 32768  # elements at a time, so that the work arrays stay in the cache
_C7 = -1136
_C5 = 0x5158
_C3 = -0xa559
_C1 = 0x3243e


def _block(x, y, phase, sign, u, t2, p, y_1):
    # f(x) = g(u), where u = 1/4 - |(x - 0.25)/1|, less whole turns
    # Whole turns have dropped out, and 2^15 is one turn
    np.subtract(x, 0x2000, out=phase)
    phase <<= 17
    phase >>= 17
    np.right_shift(phase, 31, out=sign)
    # A quarter turn, less |phase|
    np.bitwise_xor(phase, sign, out=u)
    np.subtract(sign, u, out=u)
    u += 0x2000
    # g(u) ~ odd polynomial of degree 7, 32-bit products
    np.multiply(u, u, out=t2)
    t2 >>= 11
    np.multiply(t2, _C7, out=p)
    p >>= 15
    p += _C5
    p *= t2
    p >>= 17
    p += _C3
    p *= t2
    p >>= 14
    p += _C1
    p *= u
    p >>= 12
    # Rounded to nearest
    np.add(p, 4, out=y_1)
    y_1 >>= 3
    # The result saturates
    np.maximum(y_1, -0x8000, out=y_1)
    np.minimum(y_1, 0x7fff, out=y)


def _is_real(x):
    return x is not None and np.asarray(x).dtype.kind in "Obiuf"


def _masked(x):
    return np.ma.array(sin_q15(x.filled(0)), mask=x.mask, copy=True)


def _core(x):
    x = np.asarray(x)  # objects such as a Fraction are cast too, if that loses nothing
    is_real = x.dtype.kind == "O" and np.all([_is_real(v) for v in x.flat])
    x = x.astype(np.int32, casting="unsafe" if is_real else "same_kind", copy=False)
    y = np.empty(x.shape, dtype=np.int32)
    source, target = x.reshape(-1), y.reshape(-1)
    types = [np.int32, np.int32, np.int32, np.int32, np.int32, np.int32]
    work = [np.empty(min(x.size, _BLOCK), dtype) for dtype in types]
    with np.errstate(all="ignore"):
        for start in range(0, x.size, _BLOCK):
            part = source[start : start + _BLOCK]
            _block(part, target[start : start + _BLOCK], *(w[: part.size] for w in work))
    return y


def sin_q15(x):
    """The approximation at the q15 that an integer holds, or at each of an array."""
    if np.ma.isMaskedArray(x):
        return _masked(x)
    given = np.asarray(x)
    if given.size and (given.dtype.kind not in "iu" or (given.astype(np.int16) != given).any()):
        raise ValueError("sin_q15 takes the int16 integers that hold q15 numbers")
    x = given.astype(np.int16)
    with np.errstate(all="ignore"):
        y = _core(x).astype(np.int16)
    return y if y.ndim else y[()]
