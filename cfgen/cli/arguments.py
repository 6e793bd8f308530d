"""Repairs to the argument list, for what mathematics needs and option parsers lack."""

import re
from collections.abc import Sequence

_PAIRS = ("--interval", "--disk")
_TAKE_ANY_WORD = ("--cflags", "--name", "--symbol")
_SHORT_OPTION = re.compile(r"-[mn](?:=?-?[\d.]+|=.*)?|-o.*|-h")


def repaired(words: Sequence[str]) -> list[str]:
    """Join the one or two words of each pair into one, and keep `-log(x)` from being an option."""
    pending = list(words)
    result: list[str] = []
    while pending:
        word = pending.pop(0)
        key, equals, attached = word.partition("=")
        if word == "--":
            return [*result, word, *pending]
        if word in _TAKE_ANY_WORD and pending:
            result.append(f"{word}={pending.pop(0)}")
        elif key in _PAIRS:
            pending[:0] = [attached] if equals else []
            result += [key, _take_pair(pending)]
        elif _SHORT_OPTION.fullmatch(word):
            result += [key, attached] if equals and len(key) == 2 else [word]
        else:
            result.append(" " + word if re.match(r"-[^-]", word) else word)
    return result


def _take_pair(pending: list[str]) -> str:
    from cfgen.problem.interval import split_pair

    def has_value() -> bool:
        return (
            bool(pending)
            and not pending[0].startswith("--")
            and not _SHORT_OPTION.fullmatch(pending[0])
        )

    text = pending.pop(0) if has_value() else ""
    # The shell splits an unquoted "[0, 1]" or "0 : 1" at its spaces.
    while has_value() and (
        sum(map(text.count, "([")) > sum(map(text.count, ")]"))
        or text.endswith((",", ":", ";", "..", " to"))
        or pending[0] in (",", ":", ";", "..", "to")
    ):
        text += " " + pending.pop(0)
    is_whole = len(split_pair("".join(text.split()))) > 1 or " to " in text
    return f"{text};{pending.pop(0)}" if has_value() and not is_whole else text
