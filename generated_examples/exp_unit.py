# exp_unit(x) approximates exp(x) on [0, 1] in float64.
# Method: rational function of type (4, 2), Horner scheme.
#
# Largest absolute error:
# - of this code as it runs: 2.681e-09 (proved)
# - of its coefficients in exact arithmetic: 2.675e-09 (proved)
# Largest error in ulps: 1.207e+07 (proved)
#
# The figures hold for every x from 0.0 to 1.0, whether or not the compiler
# fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
# nearest, and no fast-math. For any other x the result is unchecked.
#
# Made by cfgen, and free of any licence condition. To remake this file:
#   cfgen build 'exp(x)' --interval 0 1 -m 4 -n 2 --name exp_unit --lang python
#
# cfgen-claim
# {"format":1,"name":"exp_unit","function":"exp(x)","interval":["0","1"],
# "error":"absolute","weight":null,"dtype":"float64","valid":["0.0","1.0"],
# "total_error":{"value":2.68078e-09,"proved":true},
# "ulp_error":{"value":12067700.0,"proved":true}}
# cfgen-end f1f0c7c3
# cfgen-seal 44d3e60fd5a245c9 b1c8b297adba23de

import numpy as np

_BLOCK = 16384  # elements at a time, so that the work arrays stay in the cache
_P0 = 1.0000000026740674
_P1 = 0.6888006368395392
_P2 = 0.21696401366637613
_P3 = 0.03920777990234345
_P4 = 0.003928364808170648
_Q0 = 1.0
_Q1 = -0.3111991254627955
_Q2 = 0.02815966259462834


def _scalar(x):
    # exp(x) ~ a rational function of type (4, 2), for x in [0, 1]
    p = _P3 + x * _P4
    p = _P2 + x * p
    p = _P1 + x * p
    p = _P0 + x * p
    q = _Q1 + x * _Q2
    q = _Q0 + x * q
    return p / q


def _block(x, y, p, q):
    # exp(x) ~ a rational function of type (4, 2), for x in [0, 1]
    np.multiply(x, _P4, out=p)
    p += _P3
    p *= x
    p += _P2
    p *= x
    p += _P1
    p *= x
    p += _P0
    np.multiply(x, _Q2, out=q)
    q += _Q1
    q *= x
    q += _Q0
    np.divide(p, q, out=y)


def _is_real(x):
    return x is not None and np.asarray(x).dtype.kind in "Obiuf"


def _masked(x):
    return np.ma.array(exp_unit(x.filled(0)), mask=x.mask, copy=True)


def exp_unit(x):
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
    types = [np.float64, np.float64]
    work = [np.empty(min(x.size, _BLOCK), dtype) for dtype in types]
    with np.errstate(all="ignore"):
        for start in range(0, x.size, _BLOCK):
            part = source[start : start + _BLOCK]
            _block(part, target[start : start + _BLOCK], *(w[: part.size] for w in work))
    return y if y.ndim else y[()]
