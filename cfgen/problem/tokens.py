"""Splits typed mathematics into tokens, in the spellings of the common languages."""

import re
import unicodedata
from fractions import Fraction
from typing import Literal, NamedTuple

from cfgen.errors import InputError

MAX_LENGTH = 10_000
MAX_DIGITS = 1_000
MAX_EXPONENT = 5_000  # beyond the range of every hardware format


class Token(NamedTuple):
    kind: Literal["number", "name", "symbol", "end"]
    text: str
    position: int
    value: Fraction = Fraction(0)


_SYMBOLS = {
    **{symbol: symbol for symbol in "+-*/^()[]{},|√<>?:"},
    **dict.fromkeys(("<=", "≤"), "<="),
    **dict.fromkeys((">=", "≥"), ">="),
    **dict.fromkeys(("==", "!=", "~=", "≠"), "=="),  # only so that the parser can say what to do
    **dict.fromkeys(("&", "&&"), "and"),
    "||": "or",
    **dict.fromkeys("\u2212\u2013\u2014\u2010\u2011", "-"),
    **dict.fromkeys(("\u00d7", "\u00b7", "\u22c5", "\u2217", ".*"), "*"),
    **dict.fromkeys(("\u00f7", "\u2215", "\u2044", "./"), "/"),
    **dict.fromkeys(("**", ".^"), "^"),
}
_KEYWORDS = ("if", "else", "and", "or")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_TOKEN = re.compile(
    rf"""(?P<space>[\s\ufeff\u200b]+)
    | 0[xX](?P<hex>[0-9a-fA-F]+\.?[0-9a-fA-F]*|\.[0-9a-fA-F]+)(?:[pP](?P<hexp>[-+]?[0-9]+)[fFlL]?)?
    | (?P<other_base>0[bBoO][0-9]+)
    | (?P<decimal>[0-9]+(?:_[0-9]{{3}})*\.?[0-9]*|\.[0-9]+)
      (?:(?P<base>[eEdDbB])(?P<exponent>[-+\u2212]?[0-9]+))?
      (?:[fFL](?![\w(])|_(?:[dsw]p|real(?:32|64)|[48])\b)?
    | (?P<raised>[⁺⁻]?[{_RAISED}]+)
    | (?P<vulgar>[¼-¾⅐-⅞])
    | (?P<name>π|∞|(?:[A-Za-z]+(?:\.|::)(?=[A-Za-z]))*[^\W\d{_RAISED}π][^\W{_RAISED}π]*)
    | (?P<symbol>\*\*|\.[*/^]|[<>=!~]=|&&|(?<=\s)\|\|(?=\s)|(?<=\))\|\|(?=\()|.)""",
    re.VERBOSE | re.DOTALL,
)


def error_at(text: str, position: int, cause: str) -> InputError:
    """An error that shows the text with a caret under `position`."""
    start = max(0, position - 40)
    shown = "".join(c if c.isprintable() else " " for c in text[start : position + 40])
    return InputError(f"{cause} (column {position + 1})\n  {shown}\n  {' ' * (position - start)}^")


def tokenize(text: str, start: int = 0) -> list[Token]:
    """The tokens of `text` from `start` on, closed by an "end" token."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"the expression has {len(text)} characters; the limit is {MAX_LENGTH}")
    tokens = []
    for match in _TOKEN.finditer(text, start):
        if not match["space"]:
            tokens += _read(text, match)
    return [*tokens, Token("end", "", len(text))]


def _read(text: str, match: re.Match[str]) -> list[Token]:
    word, position = match[0], match.start()
    if match["other_base"]:
        raise error_at(text, position, f"{word} is binary or octal; write it in decimal or hex")
    if match["hex"] or match["decimal"]:
        return [Token("number", word, position, _literal(text, match))]
    if match["vulgar"]:
        value = Fraction(unicodedata.normalize("NFKC", word).replace("\u2044", "/"))
        return [Token("number", word, position, value)]
    if match["raised"]:
        lowered = word.translate(str.maketrans(_RAISED + "⁺⁻", "0123456789+-"))
        return [token._replace(position=position) for token in tokenize("^" + lowered)[:-1]]
    if any(map(_is_raised_or_lowered, word)):
        cause = f"only whole numbers can be raised or lowered, unlike in {word!r}; write ^(...)"
        raise error_at(text, position, cause)
    if word in _KEYWORDS:
        return [Token("symbol", word, position)]
    if match["name"]:
        # A book's j₀ is the spherical Bessel function, and not C's j0.
        word = re.sub(r"^([ijky])(?=[₀-₉])", r"\1_", word)
        return [Token("name", unicodedata.normalize("NFKC", word), position)]
    symbol = _SYMBOLS.get(word) or _SYMBOLS.get(unicodedata.normalize("NFKC", word))
    if symbol is None:
        cause = f"this is not a mathematical expression: {word!r} has no meaning in one"
        raise error_at(text, position, cause)
    return [Token("symbol", symbol, position)]


def _is_raised_or_lowered(character: str) -> bool:
    """As in 2ˣ, whose x would otherwise be normalised into a factor. An index such as ₁ is fine."""
    is_shifted = unicodedata.decomposition(character).startswith(("<super>", "<sub>"))
    return is_shifted and not character.isdigit()


def _literal(text: str, match: re.Match[str]) -> Fraction:
    """The exact value of 1.5e3, 1.5d3 (Fortran), 3b-1 (Sollya) or 0x1.8p1 (C)."""
    if len(match[0]) > MAX_DIGITS:
        raise error_at(text, match.start(), f"a number may have at most {MAX_DIGITS} digits")
    exponent = int((match["hexp"] or match["exponent"] or "0").replace("\u2212", "-"))
    if abs(exponent) > MAX_EXPONENT:
        raise error_at(text, match.start(), f"the limit on a number's exponent is {MAX_EXPONENT}")
    radix = 16 if match["hex"] else 10
    whole, _, part = (match["hex"] or match["decimal"]).partition(".")
    base = 2 if match["hex"] or match["base"] in ("b", "B") else 10
    return Fraction(int(whole + part, radix), radix ** len(part)) * Fraction(base) ** exponent
