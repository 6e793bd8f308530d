"""Spellings that mean one function to some readers and another to others.

Each check returns the cause for which the text is refused, or None.
"""

import re
from collections.abc import Sequence

from cfgen.problem.expression import Expr
from cfgen.problem.names import Name, read_name
from cfgen.problem.tokens import Token

_LETTERED = re.compile(
    r"""(?P<factor>[0-9._]+) (?P<letter>[bBdDeEfFL])
    (?: (?P<sign>[-+\u2212])? (?P<digits>[0-9]+) )?""",
    re.VERBOSE,
)
_MATLAB = re.compile(r"@\(|(?<![0-9])\.[*/^]")
_SMALL_EXPONENTS = ("1", "2")  # 20 and 0.02 are shorter in full, so 2e+1 may well be a sum


def is_matlab(text: str) -> bool:
    """Whether the text has MATLAB's function handle or one of its elementwise operators."""
    return bool(_MATLAB.search(text))


def of_number(token: Token, variable: str | None, tokens: Sequence[Token]) -> str | None:
    """In 2d+1, 3b-1, 2e+1 and 2f, the letter may belong to the number or be a factor."""
    found = _LETTERED.fullmatch(token.text)
    if found is None:
        return None
    factor, letter, sign, digits = found.group("factor", "letter", "sign", "digits")
    name = letter if sign else letter + (digits or "")
    if name == variable:
        is_open = True
    elif re.fullmatch(r"1(\.0*)?", factor):
        is_open = False  # nobody writes a factor of 1
    elif name == "e":
        is_open = factor.isdigit() and _may_be_sum_with_e(sign, digits, tokens)
    else:
        is_open = variable is None and name in ("b", "d", "f", "L") and not factor.endswith(".0")
    if not is_open:
        return None
    return (
        f"ambiguous: {token.text} is one number, or {factor}*{token.text[len(factor) :]}; "
        f"write the *, or the number without the letter {letter}"
    )


def _may_be_sum_with_e(sign: str, digits: str, tokens: Sequence[Token]) -> bool:
    """Programs print 2e+01 and people write 2e-1, so those are numbers unless e stands nearby."""
    has_e = any(
        token.text == "e" and not _opens_variable_exponent(tokens[index + 1 :])
        for index, token in enumerate(tokens)
    )
    if sign == "+":
        return digits in _SMALL_EXPONENTS or (has_e and len(digits) == 1)
    return has_e and digits in _SMALL_EXPONENTS


def _opens_variable_exponent(tokens: Sequence[Token]) -> bool:
    """Whether these follow the e of e^x, which stands for exp and is no term of a polynomial."""
    return tokens[0].text == "^" and tokens[1].kind != "number"


def of_implied_factor(tokens: Sequence[Token], index: int) -> str | None:
    """People disagree on whether e^2x and √2x put x in the exponent, or under the root."""
    before, factor = tokens[index - 1], tokens[index]
    is_touching = before.position + len(before.text) == factor.position
    if factor.kind != "name" or before.kind == "symbol" or not is_touching:
        return None
    place = index - 2
    while place >= 0 and tokens[place].text in ("+", "-"):
        place -= 1
    if place < 0 or tokens[place].position == before.position:  # x² shows where its exponent ends
        return None
    sign = tokens[place].text
    if sign != "^" and (sign != "√" or read_name(factor.text).is_function):
        return None
    readings = f"{sign}({before.text}*{factor.text}) and {sign}{before.text}*{factor.text}"
    return f"ambiguous: {readings} are both possible; write one of them"


def of_brackets(name: Token, tokens: Sequence[Token]) -> str | None:
    """After a variable or a constant, `tokens` may be an index or an argument, and no factor."""
    if tokens[0].text not in ("(", "["):
        return None
    is_index = len(tokens) > 2 and tokens[1].kind == "number" and tokens[2].text in (")", "]")
    meaning = read_name(name.text)
    is_also_function = meaning.is_function or meaning.word == "euler" or name.text == "E"
    if is_also_function or (is_index and meaning.word not in ("pi", "e")):
        return (
            f"ambiguous: {name.text}{tokens[0].text}... may be a product, an index or a function "
            "that cfgen lacks; write the * of a product"
        )
    return None


def of_square_brackets(tokens: Sequence[Token], index: int) -> str | None:
    """Around a lone name they group nothing, and many books mean the integer part by them."""
    group = tokens[index : index + 3]
    if [token.text for token in group[::2]] != ["[", "]"] or group[1].kind != "name":
        return None
    return f"ambiguous: [{group[1].text}] may be the integer part, which cfgen lacks; use ( )"


def of_call(written: str, name: Name, bracket: str, args: Sequence[Expr], text: str) -> str | None:
    """Functions that libraries define differently, where the spelling does not tell which."""
    has_convention = name.follows_numpy or name.follows_sympy
    if name.word == "sinc" and not has_convention and (name.libraries or is_matlab(text)):
        return (
            f"ambiguous: here {written} may be sin(x)/x, or sin(pi*x)/(pi*x) as in SciPy and "
            "MATLAB; write one of them"
        )
    if written in ("EllipticK", "EllipticE") and bracket == "(":
        return (
            f"ambiguous: Maple's {written}(k) takes the modulus, and Mathematica's {written}[m] "
            f"its square; write {name.word}(k^2) or {name.word}(m)"
        )
    if name.word in ("gammainc", "betainc") and name.follows_sympy:
        return (
            f"ambiguous: {written} is not regularised and has other limits, unlike SciPy's; "
            "write uppergamma, lowergamma, or SciPy's gammainc or betainc"
        )
    takes_axis = name.follows_numpy and written.endswith((".min", ".max"))
    if takes_axis and any(argument.is_constant for argument in args[1:]):
        return f"the second argument of {written} is an axis; write {written}imum"
    return None
