"""Repairs to the argument list, for what mathematics needs and option parsers lack."""

import re
from collections.abc import Sequence

_PAIRS = ("--interval", "--disk")
_TAKE_ANY_WORD = ("--cflags", "--name", "--symbol")
_SHORT_OPTION = re.compile(r"-[mn](?:=?-?[\d.]+|=.*)?|-o.*|-h")
_JOINTS = (",", ":", ";", "..", "=", "∈", "<", "<=", "≤")
_JOINING_WORDS = ("to", "in", "from")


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
    from cfgen.problem.interval import is_variable

    def has_value() -> bool:
        return (
            bool(pending)
            and not pending[0].startswith("--")
            and not _SHORT_OPTION.fullmatch(pending[0])
        )

    text = pending.pop(0) if has_value() else ""
    # The shell splits an unquoted "[0, 1]" or "x = 0 .. 1" at its spaces.
    while has_value() and (_is_unfinished(text) or pending[0] in (*_JOINTS, *_JOINING_WORDS)):
        text += " " + pending.pop(0)
    if is_variable(text) and has_value():  # the shell makes three words of an unquoted {x,0,1}
        text += ";" + pending.pop(0)
    elif _is_whole(text):
        return text
    return f"{text};{pending.pop(0)}" if has_value() else text


def _is_unfinished(text: str) -> bool:
    is_open = sum(map(text.count, "([{")) > sum(map(text.count, ")]}"))
    return is_open or text.endswith(_JOINTS) or text.rpartition(" ")[2] in _JOINING_WORDS


def _is_whole(text: str) -> bool:
    """Whether it has both ends. A space separates them only in brackets: "1 + pi" is one end."""
    from cfgen.problem.interval import split_interval

    if any(word in _JOINING_WORDS for word in text.split()):
        return True
    if text.startswith("[") and len(split_interval(text)) == 2:
        return True
    return len(split_interval("".join(text.split()))) > 1
