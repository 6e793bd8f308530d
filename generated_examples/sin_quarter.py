# sin_quarter(x) approximates sin(x) on [-pi/4, pi/4] in float32.
# Method: polynomial of degree 7, Horner scheme.
#
# Largest relative error:
# - of this code as it runs: 7.251e-08 (proved)
# - of its coefficients in exact arithmetic: 3.968e-09 (proved)
# Largest error in ulps: 0.7761 (proved)
#
# The figures hold for every x from -0.7853982 to 0.7853982, whether or not
# the compiler fuses a*b + c. They assume IEEE 754 arithmetic with subnormals,
# rounding to nearest, and no fast-math. A divisor below the least normal
# number counts as that number. For any other x the result is unchecked.
#
# Made by cfgen, and free of any licence condition. To remake this file:
#   cfgen build 'sin(x)' --interval -pi/4 pi/4 -m 7 --error relative --dtype float32 --name sin_quarter --lang python
#
# cfgen-claim
# {"format":1,"name":"sin_quarter","function":"sin(x)","interval":["-pi/4",
# "pi/4"],"error":"relative","weight":null,"dtype":"float32",
# "valid":["-0.7853981852531433","0.7853981852531433"],
# "total_error":{"value":7.25012e-08,"proved":true},
# "ulp_error":{"value":0.776092,"proved":true}}
# cfgen-end f3408bcd
# cfgen-seal c9e3209e7849b5c9 e1d6aaa4168adf3e

import numpy as np

_BLOCK = 32768  # elements at a time, so that the work arrays stay in the cache
_P3 = np.float32(-0.16666655242443085)
_P5 = np.float32(0.008332189172506332)
_P7 = np.float32(-0.00019518287444952875)


def _block(x, y, x2, p, x3, work):
    # sin(x) ~ a polynomial of degree 7, for x in [-0.785398, 0.785398]
    np.multiply(x, x, out=x2)
    np.multiply(x2, _P7, out=p)
    p += _P5
    p *= x2
    p += _P3
    # Adding 0 makes the correction -0 at both zeros, which keeps the sign of zero.
    np.multiply(x, x2, out=x3)
    x3 += np.float32(0.0)
    np.multiply(x3, p, out=work)
    np.add(x, work, out=y)


def _is_real(x):
    return x is not None and np.asarray(x).dtype.kind in "Obiuf"


def _masked(x):
    return np.ma.array(sin_quarter(x.filled(0)), mask=x.mask, copy=True)


def sin_quarter(x):
    """The approximation at a number, or at each element of an array."""
    if np.ma.isMaskedArray(x):
        return _masked(x)
    x = np.asarray(x)  # objects such as a Fraction are cast too, if that loses nothing
    is_real = x.dtype.kind == "O" and np.all([_is_real(v) for v in x.flat])
    x = x.astype(np.float32, casting="unsafe" if is_real else "same_kind", copy=False)
    y = np.empty(x.shape, dtype=np.float32)
    source, target = x.reshape(-1), y.reshape(-1)
    types = [np.float32, np.float32, np.float32, np.float32]
    work = [np.empty(min(x.size, _BLOCK), dtype) for dtype in types]
    with np.errstate(all="ignore"):
        for start in range(0, x.size, _BLOCK):
            part = source[start : start + _BLOCK]
            _block(part, target[start : start + _BLOCK], *(w[: part.size] for w in work))
    return y if y.ndim else y[()]
