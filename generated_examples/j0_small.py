# j0_small(x) approximates besselj(0,x) on [-8, 8] in float64.
# Method: rational function of type (12, 10), Horner scheme.
#
# Largest absolute error:
# - of this code as it runs: 3.218e-11 (proved)
# - of its coefficients in exact arithmetic: 3.21e-11 (proved)
# Largest error in ulps: 1.005e+22 (proved)
#
# The figures hold for every x from -8.0 to 8.0, whether or not the compiler
# fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
# nearest, and no fast-math. For any other x the result is unchecked.
#
# Made by cfgen, and free of any licence condition. To remake this file:
#   cfgen build 'besselj(0,x)' --interval -8 8 -m 12 -n 10 --name j0_small --lang python
#
# cfgen-claim
# {"format":1,"name":"j0_small","function":"besselj(0,x)","interval":["-8",
# "8"],"error":"absolute","weight":null,"dtype":"float64","valid":["-8.0",
# "8.0"],"total_error":{"value":3.21764e-11,"proved":true},
# "ulp_error":{"value":1.00403e+22,"proved":true}}
# cfgen-end ac11bf82
# cfgen-seal cffc2727f4ff6d20 2039a02e777cd4f8

import numpy as np

_BLOCK = 16384  # elements at a time, so that the work arrays stay in the cache
_P0 = 1.0000000000320888
_P2 = -0.2357765691288085
_P4 = 0.01217067638740085
_P6 = -0.0002366980905073539
_P8 = 2.0782836122748617e-06
_P10 = -8.426860169372177e-09
_P12 = 1.3002775512442237e-11
_Q0 = 1.0
_Q2 = 0.014223431036127273
_Q4 = 0.00010153400734085367
_Q6 = 4.7212490330497587e-07
_Q8 = 1.518340310249372e-09
_Q10 = 3.160899522353472e-12


def _scalar(x):
    # f(x) ~ a rational function of type (12, 10), for x in [-8, 8]
    x2 = x * x
    p = _P10 + x2 * _P12
    p = _P8 + x2 * p
    p = _P6 + x2 * p
    p = _P4 + x2 * p
    p = _P2 + x2 * p
    p = _P0 + x2 * p
    q = _Q8 + x2 * _Q10
    q = _Q6 + x2 * q
    q = _Q4 + x2 * q
    q = _Q2 + x2 * q
    q = _Q0 + x2 * q
    return p / q


def _block(x, y, x2, p, q):
    # f(x) ~ a rational function of type (12, 10), for x in [-8, 8]
    np.multiply(x, x, out=x2)
    np.multiply(x2, _P12, out=p)
    p += _P10
    p *= x2
    p += _P8
    p *= x2
    p += _P6
    p *= x2
    p += _P4
    p *= x2
    p += _P2
    p *= x2
    p += _P0
    np.multiply(x2, _Q10, out=q)
    q += _Q8
    q *= x2
    q += _Q6
    q *= x2
    q += _Q4
    q *= x2
    q += _Q2
    q *= x2
    q += _Q0
    np.divide(p, q, out=y)


def _is_real(x):
    return x is not None and np.asarray(x).dtype.kind in "Obiuf"


def _masked(x):
    return np.ma.array(j0_small(x.filled(0)), mask=x.mask, copy=True)


def j0_small(x):
    """The approximation at a number, or at each element of an array."""
    if type(x) is float:
        return _scalar(x)
    if np.ma.isMaskedArray(x):
        return _masked(x)
    x = np.asarray(x)  # objects such as a Fraction are cast too, if that loses nothing
    is_real = x.dtype.kind == "O" and np.all([_is_real(v) for v in x.flat])
    x = x.astype(np.float64, casting="unsafe" if is_real else "same_kind", copy=False)
    y = np.empty(x.shape, dtype=np.float64)
    source, target = x.reshape(-1), y.reshape(-1)
    types = [np.float64, np.float64, np.float64]
    work = [np.empty(min(x.size, _BLOCK), dtype) for dtype in types]
    with np.errstate(all="ignore"):
        for start in range(0, x.size, _BLOCK):
            part = source[start : start + _BLOCK]
            _block(part, target[start : start + _BLOCK], *(w[: part.size] for w in work))
    return y if y.ndim else y[()]
