# gamma_core(x) approximates gamma(x) on [1, 2] in float64.
# Method: rational function of type (7, 7) with its leading term added last,
# Horner scheme.
#
# Largest relative error:
# - of this code as it runs: 1.485e-16 (proved)
# - of its coefficients in exact arithmetic: 1.513e-18 (proved)
# Largest error in ulps: 1.312 (proved)
#
# The figures hold for every x from 1.0 to 2.0, whether or not the compiler
# fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
# nearest, and no fast-math. A divisor below the least normal number counts as
# that number. For any other x the result is unchecked.
#
# Made by cfgen, and free of any licence condition. To remake this file:
#   cfgen build 'gamma(x)' --interval 1 2 -m 7 -n 7 --error relative --name gamma_core --lang python
#
# cfgen-claim
# {"format":1,"name":"gamma_core","function":"gamma(x)","interval":["1","2"],
# "error":"relative","weight":null,"dtype":"float64","valid":["1.0","2.0"],
# "total_error":{"value":1.48462e-16,"proved":true},
# "ulp_error":{"value":1.31162,"proved":true}}
# cfgen-end 4d74ffef
# cfgen-seal fa259ca4afc3855c b04f8324533592de

import numpy as np

_BLOCK = 16384  # elements at a time, so that the work arrays stay in the cache
_CENTRE = 1.0
_P1 = -0.5772156649015333
_P2 = 0.3095649589256289
_P3 = 0.2823956700824328
_P4 = -0.009661986757284451
_P5 = -0.00822545049933098
_P6 = 0.003330798428003592
_P7 = -0.00018832527791658814
_Q0 = 1.0
_Q1 = 1.1771874495441903
_Q2 = -0.04429963204961779
_Q3 = -0.20910333775474693
_Q4 = 0.026496930381568785
_Q5 = 0.0109139558789401
_Q6 = -0.0029837517335167207
_Q7 = 0.00021614323511562537
_LEAD = 1.0


def _scalar(x):
    # gamma(x) ~ a rational function of type (7, 7), for x in [1, 2]
    t = x - _CENTRE
    p = _P6 + t * _P7
    p = _P5 + t * p
    p = _P4 + t * p
    p = _P3 + t * p
    p = _P2 + t * p
    p = _P1 + t * p
    q = _Q6 + t * _Q7
    q = _Q5 + t * q
    q = _Q4 + t * q
    q = _Q3 + t * q
    q = _Q2 + t * q
    q = _Q1 + t * q
    q = _Q0 + t * q
    ratio = p / q
    return _LEAD + t * ratio


def _block(x, y, t, p, q, ratio, work):
    # gamma(x) ~ a rational function of type (7, 7), for x in [1, 2]
    np.subtract(x, _CENTRE, out=t)
    np.multiply(t, _P7, out=p)
    p += _P6
    p *= t
    p += _P5
    p *= t
    p += _P4
    p *= t
    p += _P3
    p *= t
    p += _P2
    p *= t
    p += _P1
    np.multiply(t, _Q7, out=q)
    q += _Q6
    q *= t
    q += _Q5
    q *= t
    q += _Q4
    q *= t
    q += _Q3
    q *= t
    q += _Q2
    q *= t
    q += _Q1
    q *= t
    q += _Q0
    np.divide(p, q, out=ratio)
    np.multiply(t, ratio, out=work)
    np.add(_LEAD, work, out=y)


def _is_real(x):
    return x is not None and np.asarray(x).dtype.kind in "Obiuf"


def _masked(x):
    return np.ma.array(gamma_core(x.filled(0)), mask=x.mask, copy=True)


def gamma_core(x):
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
    types = [np.float64, np.float64, np.float64, np.float64, np.float64]
    work = [np.empty(min(x.size, _BLOCK), dtype) for dtype in types]
    with np.errstate(all="ignore"):
        for start in range(0, x.size, _BLOCK):
            part = source[start : start + _BLOCK]
            _block(part, target[start : start + _BLOCK], *(w[: part.size] for w in work))
    return y if y.ndim else y[()]
