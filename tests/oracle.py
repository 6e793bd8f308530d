"""Truth from mpmath, which shares no code with Arb or with cfgen's parser."""

import itertools
import json
import re
from fractions import Fraction
from pathlib import Path

import mpmath as mp


def _squared(x):
    return mp.fmul(x, x, exact=True)


def _erfc(x):
    """Far out, where mpmath overflows, the first term of the expansion is right to 660 bits."""
    return mp.erfc(x) if x < 1e100 else mp.exp(-_squared(x)) / (x * mp.sqrt(mp.pi))


def _erfcinv(x):
    """Near 0 by Newton's method on log(erfc), where 1 - x would lose x."""
    if not 0 <= x <= 2:
        raise ValueError("erfcinv is real on [0, 2] only")
    if x > 1:
        return -_erfcinv(2 - x)
    if x == 0 or x > 1e-3:
        return mp.erfinv(1 - x)
    with mp.extraprec(30):
        y = mp.sqrt(-mp.log(x))
        for _ in range(4 + mp.mp.prec.bit_length()):
            tail = mp.erfc(y)
            y += mp.log(tail / x) * tail * mp.exp(y * y) * mp.sqrt(mp.pi) / 2
    return +y


def solved(g, x, low, high):
    """The t between the ends with g(t) = x, for a rising g. Bisection starts the secants."""
    with mp.extraprec(100):
        low, high = mp.mpf(low), mp.mpf(high)
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if g(middle) < x else (low, middle)
        return mp.findroot(lambda t: g(t) - x, (high, high * (1 - mp.ldexp(1, -70))), verify=False)


_NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(?:e-?\d+)?")
_NAMES = {
    **{name: getattr(mp, name) for name in dir(mp) if not name.startswith("_")},
    "solved": solved,
    "abs": abs,
    "min": min,
    "max": max,
    "cbrt": lambda x: mp.sign(x) * mp.cbrt(abs(x)),
    "rsqrt": lambda x: 1 / mp.sqrt(x),
    "exp2": lambda x: 2**x,
    "exp10": lambda x: 10**x,
    "log2": lambda x: mp.log(x, 2),
    "erfcx": lambda x: mp.exp(_squared(x)) * _erfc(x),
    "lgamma": lambda x: mp.log(abs(mp.gamma(x))),
    "softplus": lambda x: mp.log1p(mp.exp(x)),
    "normcdf": lambda x: _erfc(-x / mp.sqrt(2)) / 2,
    "gelu": lambda x: x * mp.ncdf(x),
    "erfcinv": _erfcinv,
    "ndtri": lambda x: -mp.sqrt(2) * _erfcinv(mp.ldexp(x, 1)),
    "dawson": lambda x: mp.sqrt(mp.pi) / 2 * mp.exp(-_squared(x)) * mp.erfi(x),
    "i0e": lambda x: mp.exp(-abs(x)) * mp.besseli(0, x),
    "i1e": lambda x: mp.exp(-abs(x)) * mp.besseli(1, x),
    "k0e": lambda x: mp.exp(x) * mp.besselk(0, x),
    "k1e": lambda x: mp.exp(x) * mp.besselk(1, x),
    "silu": lambda x: x * mp.sigmoid(x),
    "mish": lambda x: x * mp.tanh(mp.log1p(mp.exp(x))),
    "logit": lambda x: mp.log(x / (1 - x)),
    "tanpi": lambda x: mp.sinpi(x) / mp.cospi(x),
}


def cases(name):
    return json.loads((Path(__file__).parent / "data" / f"{name}.json").read_text("utf-8"))


def case_id(case):
    return f"{case['function'][:24]}-{case['m']}-{case['n']}"


def function(text):
    """The function of x that `text` spells. The text is the test suite's own."""
    at = eval("lambda x: " + _NUMBER.sub(r"mpf('\g<0>')", text.replace("^", "**")), _NAMES)

    def value(x):
        try:
            return at(mp.mpmathify(x))
        except ZeroDivisionError:
            step = mp.mpf(2) ** -mp.mp.prec
            with mp.workprec(5 * mp.mp.prec):
                return at(x + step).real

    return value


def constant(text):
    return function(str(text))(0)


def from_hex(text):
    """A hexadecimal float of any length, exactly."""
    sign, whole, part, exponent = re.fullmatch(r"(-?)0x(\w+)\.?(\w*?)p(.+)", text).groups()
    value = Fraction(int(sign + whole + part, 16), 16 ** len(part)) * Fraction(2) ** int(exponent)
    return mp.mpf(value.numerator) / value.denominator


def _weighted(problem, r):
    f = function(problem["function"])
    weight = {"absolute": lambda x: 1, "relative": f}.get(problem["error"])
    weight = weight or function(problem["weight"])

    def curve(x):
        x = x if weight(x) else x + mp.mpf(2) ** (-mp.mp.prec // 6)
        return mp.re((f(x) - r(x)) / weight(x))

    return curve


def error_curve(report):
    """The error of the printed coefficients of `cfgen fit --json`."""
    p, q = ([mp.mpf(c) for c in reversed(report[key])] for key in ("numerator", "denominator"))
    return _weighted(report["problem"], lambda x: mp.polyval(p, x) / mp.polyval(q, x))


def piece_error_curve(problem, piece):
    """The error of one piece's emitted coefficients, in exact arithmetic."""

    def total(key, t):
        terms = [from_hex(c) for c in piece[key]]
        if piece["basis"] == "monomial":
            return mp.polyval(terms[::-1], t)
        return sum(c * mp.cos(k * mp.acos(t)).real for k, c in enumerate(terms))

    def r(x):
        t = (x - piece["center"]) * piece["scale"]
        return total("numerator", t) / total("denominator", t)

    return _weighted(problem, r)


def sup_norm(curve, interval, landmarks=(), samples=200):
    """The largest |curve| on a grid through the landmarks, with its high peaks climbed."""
    a, b = map(constant, interval)
    marks = sorted({a, b, *(x for x in map(mp.mpf, landmarks) if a < x < b)})
    grid = {a + (b - a) * mp.sinpi(mp.mpf(k) / (2 * samples)) ** 2 for k in range(1, samples)}
    for left, right in itertools.pairwise(marks):
        grid |= {left, right, *(left + (right - left) * k / 5 for k in range(1, 5))}
    grid = sorted(grid)
    sizes = [abs(curve(x)) for x in grid]
    top = max(sizes)
    for i, size in enumerate(sizes):
        near = range(max(i - 1, 0), min(i + 2, len(grid)))
        if size > 0.8 * top and all(size >= sizes[j] for j in near):
            top = max(top, _climb(curve, grid[near[0]], grid[near[-1]]))
    return top


def _climb(curve, left, right):
    ratio = (mp.sqrt(5) - 1) / 2
    inner = left + ratio * (right - left)
    best = abs(curve(inner))
    for _ in range(22):
        other = left + right - inner
        size = abs(curve(other))
        if size > best:
            inner, other, best = other, inner, size
        left, right = (other, right) if other < inner else (left, other)
    return best


def ulp(value, dtype):
    digits, least = {"float32": (24, -149), "float64": (53, -1074)}[dtype]
    return mp.ldexp(1, max(mp.frexp(value)[1] - digits, least) if value else least)


def worst_errors(text, inputs, outputs, dtype):
    """The largest absolute error, and the largest in ulps."""
    f = function(text)
    with mp.workprec(200):
        exact = [mp.re(f(mp.mpf(float(x)))) for x in inputs]
        misses = [abs(mp.mpf(float(y)) - v) for y, v in zip(outputs, exact, strict=True)]
        assert all(map(mp.isfinite, misses))
        in_ulps = [miss / ulp(v, dtype) for miss, v in zip(misses, exact, strict=True)]
        return float(max(misses)), float(max(in_ulps))
