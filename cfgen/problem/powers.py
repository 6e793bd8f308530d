"""Lists of powers of x, and the ways in which people write them."""

import re
from collections.abc import Iterable

from cfgen.errors import InputError
from cfgen.problem.shape import MAX_DENOMINATOR_DEGREE, MAX_NUMERATOR_DEGREE, require_degree

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_CARET = re.compile(r"\s*(?:\.?\^|\*\*)\s*(?:[({]\s*([0-9]+)\s*[)}])?")
_WORD = re.compile(r"\.{2,3}|…|[^\s,;.…|\[\](){}]+(?:\.\d+)?")
_MONOMIAL = re.compile(r"(?P<variable>[^\W\d_])(?:\^(?P<power>[0-9]{1,9}))?")
_RANGE = re.compile(r"([0-9]{1,9}):(?:([0-9]{1,9}):)?([0-9]{1,9})")
_ELLIPSES = ("..", "...", "…")


def read_powers(given: object, flag: str) -> tuple[int, ...]:
    """From a sequence, or text such as "1,3,5", "1,3,...,13", "1:2:13" or "[x, x^3, x^5]"."""
    limit = MAX_DENOMINATOR_DEGREE if "den" in flag else MAX_NUMERATOR_DEGREE
    words = _as_exponents(_words(given), flag)
    powers: list[int] = []
    for before, word in zip(["", *words], words, strict=False):
        if word in _ELLIPSES and powers:
            continue
        named = _named_by(word, flag)
        require_degree(flag, named[-1], limit)
        if before in _ELLIPSES:
            step = max(powers[-1] - powers[-2], 1) if len(powers) > 1 else 1
            powers += range(powers[-1] + step, named[0], step)
        powers += named
    if not powers:
        raise InputError(f"{flag} needs at least one power, as in 1,3,5")
    return tuple(sorted(set(powers)))


def _words(given: object) -> list[str]:
    """The items of the list, with each power of a variable spelled as x^3."""
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    text = ",".join(map(str, given)) if is_list else str(given)  # type: ignore[call-overload]
    text = re.sub(f"[{_RAISED}]+", r"^\g<0>", text).translate(str.maketrans(_RAISED, "0123456789"))
    return _WORD.findall(re.sub(r"\s*:\s*", ":", _CARET.sub(r"^\1", text)))


def _as_exponents(words: list[str], flag: str) -> list[str]:
    """A list of monomials as that of their exponents. Among monomials, 1 is x^0."""
    variables = {found["variable"] for found in map(_MONOMIAL.fullmatch, words) if found}
    if not variables:
        return words
    exponents = []
    for word in words:
        found = _MONOMIAL.fullmatch(word)
        if found and len(variables) == 1:
            exponents.append(found["power"] or "1")
        elif word == "1":
            exponents.append("0")
        elif word in _ELLIPSES:
            exponents.append(word)
        else:
            raise InputError(
                f"{flag} takes exponents, as in 0,2,4, or powers of one variable, as in "
                f"1,x^2,x^4; this list has {word!r} among powers of {min(variables)}"
            )
    return exponents


def _named_by(word: str, flag: str) -> range:
    """One exponent, or those of MATLAB's and Julia's FIRST:LAST and FIRST:STEP:LAST."""
    if re.fullmatch(r"[0-9]{1,9}", word):
        return range(int(word), int(word) + 1)
    found = _RANGE.fullmatch(word)
    if found is None:
        raise InputError(f"{flag} takes whole numbers from 0 up, as in 1,3,5, not {word!r}")
    first, step, last = int(found[1]), int(found[2] or 1), int(found[3])
    if not 0 < step <= last - first:
        raise InputError(f"{flag} takes a range as FIRST:STEP:LAST, as in 1:2:9, not {word!r}")
    return range(first, last + 1, step)
