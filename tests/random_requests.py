"""Seeded random requests to `cfgen build`. Between them they use each of its flags."""

import random
from collections.abc import Callable
from typing import Any

import mpmath as mp

from cfgen.formats import FORMATS
from tests import oracle
from tests.random_problems import random_kernel, random_problem

Request = dict[str, Any]
"""The function, and a value for each flag. A tuple is one flag's values; a list repeats it.

Where the oracle cannot read the function, "closed_form" spells it another way.
"""

_DOMAINS = {
    **dict.fromkeys("exp exp2 expm1 sin cos atan tanh erf sinh cosh asinh".split(), (-2, 2)),
    **dict.fromkeys("sinc sigmoid softplus normcdf gelu erfc besselj(0,x)".split(), (-2, 2)),
    **dict.fromkeys("log log2 log10 sqrt rsqrt cbrt gamma lambertw".split(), (0.5, 4)),
    **dict.fromkeys("tan asin acos atanh log1p ellipk".split(), (-0.75, 0.75)),
}
_ODD = "sin tan atan tanh erf sinh asinh asin".split()
_EVEN = "cos cosh sinc exp(-x^2) 1/(1+x^2)".split()
_WEIGHTS = "1 3 1+x^2 exp(x/4) 2/(1+x^2/9) 2+sin(3*x) cosh(x)".split()
_WITH_A_LIMIT = "exp(-x) atan(x) tanh(x) 1/(1+x) x/(1+x)+exp(-x) 1/(1+x^2) x*log1p(1/x)".split()
_ROUGH = [
    ("sqrt", (0, 1)),
    ("asin", (-1, 1)),
    ("acos", (0, 1)),
    ("cbrt", (-1, 2)),
    ("abs(x-0.3)+exp(x)", (0, 1)),
    ("max(x,0)", (-1, 1)),
    ("x*log(x)", (0, 1)),
    ("rsqrt", ("1e-3", "1e3")),
    ("log(-x)", (-1000, -2)),
    ("sin(x)+x/8", (-20, 30)),
    ("(exp(x)-1)/x", (-1, 1)),
    ("erf", (-6, 6)),
]
_WHOLE = "exp exp2 exp10 log log2 log10 sin cos tanh erf sigmoid".split()
_ON_THEIR_DOMAIN = """asin acos atan asinh acosh atanh expm1 log1p cbrt erfinv logit lgamma sinpi
tan sech silu x^2.4 {a}*exp(-x/{b}) exp(-{b}*x^2) x^2/cosh({a}*x) x/expm1({b}*x)
1/({a}+x^2) x/sqrt({a}+x^2) log1p({a}*x^2) x^1.5*exp(-{b}*x) tanh({a}*x)/x
max(x,0)+{b}*min(expm1(x),0) sin(x)/x x*log({a}*x) sqrt({a}+x^2)-sqrt({a})""".split()
_DEFINED = [  # each with its closed form, and the range from which its interval is drawn
    ("integral(exp(-{a}*t^2),t,0,x)", "sqrt(pi/{a})/2*erf(sqrt({a})*x)", (-3, 3)),
    ("integral(sin({a}*t)/t,t,0,x)", "si({a}*x)", (0, 6)),
    ("integral(1/({a}+t^2),t,x,inf)", "(pi/2-atan(x/sqrt({a})))/sqrt({a})", (-2, 6)),
    ("integral(exp(-t)/sqrt(t),t,0,{a}*x)", "sqrt(pi)*erf(sqrt({a}*x))", (0.1, 4)),
    ("integral(exp(-{a}*t)/t,t,x,inf)", "e1({a}*x)", (0.2, 5)),
    ("integral(1/t,t,x,x^2+{a})", "log(x+{a}/x)", (0.5, 4)),
    ("integral(t^2*exp(-{a}*x*t^2),t,0,1)", "hyp1f1(3/2,5/2,-{a}*x)/3", (-1, 8)),
    ("integral(exp({a}*x*cos(t)),t,0,pi)", "pi*besseli(0,{a}*x)", (-2, 2)),
    ("integral(exp(-t^2)*cos({a}*x*t),t,0,inf)", "sqrt(pi)/2*exp(-({a}*x)^2/4)", (-1, 1)),
    ("inverse({a}*x*exp(x),-0.9,10)", "lambertw(x/{a})", (-0.15, 8)),
    ("inverse(x^3+{a}*x,-5,5)", "2*sqrt({a}/3)*sinh(asinh(1.5*x/{a}*sqrt(3/{a}))/3)", (-4, 4)),
    ("inverse(cos({a}*x),0,pi/{a})", "acos(x)/{a}", (-0.9, 0.9)),
    ("inverse(integral(exp(-t^2),t,0,x),-3,3)", "erfinv(2*x/sqrt(pi))", (-0.8, 0.8)),
    ("x < {a}/8 ? exp(x) : 2 + atan(x)", "exp(x) if x < {a}/8 else 2 + atan(x)", (-1, 1)),
    ("where(x^2 <= {a}, cosh(x), 1/x^2)", "cosh(x) if x^2 <= {a} else 1/x^2", (0.5, 2)),
    ("gammainc({a},x)", "gammainc({a},0,x)/gamma({a})", (0.2, 6)),
    ("betainc({a},2,x)", "x^{a}*(1+{a}*(1-x))", (0.05, 1)),
]


def _dtype(rng: random.Random, float64_share: float = 0.35) -> str:
    return "float64" if rng.random() < float64_share else "float32"


def _named_function(rng: random.Random) -> Request:
    function = rng.choice(list(_DOMAINS))
    interval = _part_of(rng, *_DOMAINS[function])
    return {"function": function, "interval": interval, "dtype": _dtype(rng)}


def _part_of(rng: random.Random, low: float, high: float) -> tuple[str, str]:
    width = (high - low) * rng.choice([1 / 16, 1 / 8, 1 / 4])
    start = rng.choice([rng.uniform(low, high - width), max(low, 0), max(low, -width / 2)])
    return f"{start:.4g}", f"{start + width:.4g}"


def _values(request: Request) -> list[Any]:
    """The function at some points of a finite interval."""
    text = request.get("closed_form", request["function"])
    f = oracle.function(f"{text}(x)" if text.isidentifier() and text != "x" else text)
    return [mp.re(f(x)) for x in mp.linspace(*map(oracle.constant, request["interval"]), 24)]


def _budget(rng: random.Random, request: Request, ulps: float) -> Request:
    """One that is worth about so many ulps, in any measure that the function's zeros allow."""
    values, dtype = _values(request), request["dtype"]
    tol = f"{float(ulps * oracle.ulp(max(map(abs, values)), dtype)):.3g}"
    relative = 2 * ulps * FORMATS[dtype].roundoff
    budgets = [{"tol": tol}, {"tol": tol}, {"tol": tol, "weight": rng.choice(_WEIGHTS)}]
    if min(values) * max(values) >= 0 or request["function"] in _ODD:
        budgets += [{"ulp": f"{ulps:.3g}"}] * 4
        budgets += [
            {"bits": f"{float(-mp.log(relative, 2)):.2f}"},
            {"tol": f"{relative:.3g}", "error": "relative"},
            {"tol": tol, "error": "absolute", "ulp": f"{2 * ulps:.3g}"},
        ]
    return rng.choice(budgets)


def _search_options(rng: random.Random) -> Request:
    return {
        "fma": rng.random() < 0.6,
        "optimize": rng.choice([None, None, "throughput", "latency"]),
        "max_pieces": rng.choice([None, 1, 1, 4, 32]),
        "scheme": rng.choice([*[None] * 8, "auto", "horner", "estrin", "clenshaw"]),
    }


def _tight_ulps(rng: random.Random) -> float:
    return rng.choice([1, rng.uniform(0.5, 1), rng.uniform(0.7, 1)])


def plain(rng: random.Random) -> Request:
    request = random_kernel(rng.getrandbits(32))
    request["m"] = min(request["m"], 14)
    if rng.random() < 0.25:
        request |= {"error": None, "weight": rng.choice(_WEIGHTS)}
    return request


def other_method(rng: random.Random) -> Request:
    method = rng.choice(
        [
            {"method": "best"},
            {"method": "cf", "terms": rng.choice([None, 40])},
            {"method": "franke", "step": rng.choice([None, 0.25]), "system": rng.choice([1, 2])},
        ]
    )
    return _named_function(rng) | {"m": rng.randint(1, 5), "n": rng.randint(0, 2)} | method


def tight(rng: random.Random) -> Request:
    request = _named_function(rng)
    return request | _budget(rng, request, _tight_ulps(rng)) | _search_options(rng)


def algebraic(rng: random.Random) -> Request:
    """A polynomial or a rational function, which some candidate matches exactly."""
    degree = rng.randint(1, 5)
    powers = rng.choice(
        [range(degree + 1), range(1, degree + 1, 2), range(0, degree + 2, 2), [degree]]
    )
    terms = [f"{rng.choice(['1', '1', '2', '3', '0.1', '1/3', '1/6'])}*x^{k}" for k in powers]
    function = "+".join(terms).replace("*x^0", "")
    if rng.random() < 0.4:
        function = f"({function})/({rng.choice(['1+x^2', '3+x', '2+x+x^2'])})"
    interval = rng.choice([(-1, 1), (0, 1), (1, 2), (-0.5, 0.5), (0.25, 0.75)])
    request = {"function": function, "interval": interval, "dtype": _dtype(rng, 0.5)}
    if rng.random() < 0.25:
        return request | {"m": degree + rng.randint(0, 2), "n": rng.randint(0, 2)}
    ulps = rng.choice([_tight_ulps(rng), _tight_ulps(rng), 4])
    return request | _budget(rng, request, ulps) | _search_options(rng)


def loose(rng: random.Random) -> Request:
    problem = random_problem(rng.getrandbits(32))
    request = {key: problem[key] for key in ("function", "interval")} | {"dtype": "float32"}
    request |= _budget(rng, request, 2 ** rng.uniform(2, 13)) | _search_options(rng)
    if "ulp" not in request:
        request["dtype"] = _dtype(rng)
    return request


def pieces(rng: random.Random) -> Request:
    function, interval = rng.choice(_ROUGH)
    return {
        "function": function,
        "interval": interval,
        "dtype": _dtype(rng),
        "tol": f"{10 ** -rng.uniform(2, 4.5):.2g}",
        "m": rng.randint(2, 4),
        "n": 0,
        "fma": rng.random() < 0.5,
    }


def shaped(rng: random.Random) -> Request:
    is_odd = rng.random() < 0.5
    half = rng.choice([0.25, 0.5, 0.75])
    m = 2 * rng.randint(2, 4) + is_odd
    powers = ",".join(map(str, range(is_odd, m + 1, 2)))
    lead = f"{int(is_odd)}=1"
    shape = rng.choice(
        [
            {"parity": "odd" if is_odd else "even", "m": m},
            {"powers": powers},
            {"powers": powers, "den_powers": "0,2"},
            {"powers": powers, "fix": [lead]},
            {"m": m, "n": 2, "den_fix": ["2=0.25"]},
            {"m": m, "exact_at": rng.sample([0, half / 2, half], rng.randint(1, 3))},
        ]
    )
    request = {
        "function": rng.choice(_ODD if is_odd else _EVEN),
        "interval": (rng.choice([-half, 0]), half),
        "dtype": _dtype(rng),
    }
    if "powers" in shape or rng.random() < 0.5:
        return request | shape | {"error": rng.choice(["absolute", "relative"])}
    ulps = rng.choice([_tight_ulps(rng), 4, 100])
    return request | shape | {"m": None} | _budget(rng, request, ulps) | {"fma": True}


def half_line(rng: random.Random) -> Request:
    function, interval = rng.choice(_WITH_A_LIMIT), (rng.choice([0, 0.5, 1, 4]), "inf")
    if rng.random() < 0.25:
        function, interval = rng.choice(["exp", "atan", "sigmoid"]), ("-inf", rng.choice([0, -1]))
    degree = rng.randint(1, 5)
    size = rng.choice([{"m": degree, "n": degree}, {"tol": f"1e-{degree + 1}"}])
    return {"function": function, "interval": interval, "dtype": _dtype(rng)} | size


def whole(rng: random.Random) -> Request:
    function, dtype = rng.choice(_WHOLE), _dtype(rng, 0.15)
    if function in ("sin", "cos"):
        reach = rng.choice([20, 1000, 60_000])
        intervals = [(-reach, reach), (0, reach)]
    elif function.startswith("log"):
        intervals = [(0, "inf"), (0, "inf"), ("1e-20", "1e20")]
    else:
        intervals = [("-inf", "inf"), ("-inf", "inf"), ("-inf", 0), (-30, 30)]
    budget = rng.choice([{"ulp": 1}, {"ulp": 2}, {"ulp": 4}, {"bits": rng.randint(8, 20)}])
    if dtype == "float32" and rng.random() < 0.25:
        budget = {"ulp": f"{rng.uniform(0.5, 1):.3g}"}
    request = {"function": function, "interval": rng.choice(intervals), "dtype": dtype}
    return request | budget | {"fma": rng.random() < 0.7, "optimize": rng.choice([None, "latency"])}


def whole_domain(rng: random.Random) -> Request:
    """Without an interval. Between them, the functions take every step."""
    a, b = rng.choice(["2", "3", "0.5", "1.25"]), rng.choice(["1", "2", "0.3"])
    function = rng.choice(_ON_THEIR_DOMAIN).format(a=a, b=b)
    budget = rng.choice([{"ulp": 1.5}, {"ulp": 4}, {"ulp": 4}, {"bits": rng.randint(8, 20)}])
    options = {"fma": rng.random() < 0.8, "optimize": rng.choice([None, None, "latency"])}
    return {"function": function, "dtype": _dtype(rng, 0.08)} | budget | options


def defined(rng: random.Random) -> Request:
    """An integral, an inverse or a conditional."""
    function, closed_form, (low, high) = rng.choice(_DEFINED)
    a = rng.choice(["1", "2", "3", "0.5", "1.25"])
    request = {
        "function": function.format(a=a),
        "closed_form": closed_form.format(a=a),
        "interval": rng.choice([(low, high), _part_of(rng, low, high)]),
        "dtype": _dtype(rng),
    }
    ulps = rng.choice([_tight_ulps(rng), 4, 4, 1000])
    return request | _budget(rng, request, ulps) | {"fma": rng.random() < 0.7}


def on_a_disk(rng: random.Random) -> Request:
    return {
        "function": rng.choice(["exp", "sin", "log(2+x)", "1/(3-x)+x"]),
        "disk": (rng.choice([0, 0.25]), rng.choice([0.5, 1])),
        "m": rng.randint(1, 6),
        "n": rng.randint(0, 2),
        "dtype": _dtype(rng),
    }


_SHARES: dict[Callable[[random.Random], Request], int] = {
    plain: 22,
    other_method: 5,
    tight: 22,
    algebraic: 14,
    loose: 7,
    pieces: 5,
    shaped: 11,
    half_line: 5,
    whole: 8,
    whole_domain: 10,
    defined: 10,
    on_a_disk: 1,
}


def random_request(seed: int) -> tuple[str, Request]:
    """The name of its family, and the request. Some are invalid, and some cannot be met."""
    rng = random.Random(seed)
    (family,) = rng.choices(list(_SHARES), list(_SHARES.values()))
    with mp.workprec(100):
        request = family(rng)
    if family is not on_a_disk:
        request["outside"] = rng.choice([None, None, None, "unchecked", "clamp", "nan"])
    return family.__name__.replace("_", " "), request


def command_words(request: Request) -> list[str]:
    """What follows `cfgen` on the command line."""
    words = ["build", request["function"]]
    for key, value in request.items():
        if key in ("function", "closed_form") or value is None or value is False:
            continue
        flag = f"-{key}" if len(key) == 1 else f"--{key.replace('_', '-')}"
        if value is True:
            words.append(flag)
        elif isinstance(value, list):
            words += [word for each in value for word in (flag, str(each))]
        elif isinstance(value, tuple):
            words += [flag, *map(str, value)]
        else:
            words += [flag, str(value)]
    return words
