# erf_central(x) approximates erf(x) on [-2, 2] in float32.
# Method: rational function of type (7, 6), Horner scheme.
#
# Largest relative error:
# - of this code as it runs: 4.867e-07 (proved)
# - of its coefficients in exact arithmetic: 1.189e-07 (proved)
# Largest error in ulps: 8.108 (proved)
#
# The figures hold for every x from -2.0 to 2.0, whether or not the compiler
# fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
# nearest, and no fast-math. A divisor below the least normal number counts as
# that number. For any other x the result is unchecked.
#
# Made by cfgen, and free of any licence condition. To remake this file:
#   cfgen build 'erf(x)' --interval -2 2 -m 7 -n 6 --error relative --dtype float32 --name erf_central --lang python
#
# cfgen-claim
# {"format":1,"name":"erf_central","function":"erf(x)","interval":["-2","2"],
# "error":"relative","weight":null,"dtype":"float32","valid":["-2.0","2.0"],
# "total_error":{"value":4.86652e-07,"proved":true},
# "ulp_error":{"value":8.10727,"proved":true}}
# cfgen-end 8a55be57
# cfgen-seal 4b0fd842b16941e9 75eb3a8de09afd53

import numpy as np

_BLOCK = 32768  # elements at a time, so that the work arrays stay in the cache
_P1 = np.float32(1.128379225730896)
_P3 = np.float32(0.14476840198040009)
_P5 = np.float32(0.03889172524213791)
_P7 = np.float32(0.0004848329408559948)
_Q0 = np.float32(1.0)
_Q2 = np.float32(0.46163424849510193)
_Q4 = np.float32(0.0883251428604126)
_Q6 = np.float32(0.0075617264956235886)


def _block(x, y, x2, p, q):
    # erf(x) ~ a rational function of type (7, 6), for x in [-2, 2]
    np.multiply(x, x, out=x2)
    np.multiply(x2, _P7, out=p)
    p += _P5
    p *= x2
    p += _P3
    p *= x2
    p += _P1
    p *= x
    np.multiply(x2, _Q6, out=q)
    q += _Q4
    q *= x2
    q += _Q2
    q *= x2
    q += _Q0
    np.divide(p, q, out=y)


def _is_real(x):
    return x is not None and np.asarray(x).dtype.kind in "Obiuf"


def _masked(x):
    return np.ma.array(erf_central(x.filled(0)), mask=x.mask, copy=True)


def erf_central(x):
    """The approximation at a number, or at each element of an array."""
    if np.ma.isMaskedArray(x):
        return _masked(x)
    x = np.asarray(x)  # objects such as a Fraction are cast too, if that loses nothing
    is_real = x.dtype.kind == "O" and np.all([_is_real(v) for v in x.flat])
    x = x.astype(np.float32, casting="unsafe" if is_real else "same_kind", copy=False)
    y = np.empty(x.shape, dtype=np.float32)
    source, target = x.reshape(-1), y.reshape(-1)
    types = [np.float32, np.float32, np.float32]
    work = [np.empty(min(x.size, _BLOCK), dtype) for dtype in types]
    with np.errstate(all="ignore"):
        for start in range(0, x.size, _BLOCK):
            part = source[start : start + _BLOCK]
            _block(part, target[start : start + _BLOCK], *(w[: part.size] for w in work))
    return y if y.ndim else y[()]
