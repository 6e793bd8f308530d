"""Runs of tokens that are matched whole."""

from collections.abc import Sequence
from functools import cache

from cfgen.reader.headers import HEADERS
from cfgen.reader.refusal import RefusalError
from cfgen.reader.tokens import END_OF_DIRECTIVE, Token, tokenize

Block = tuple[str, ...]
"""The texts of tokens. "message" stands for any string, NAME for the name of the function, and
TYPE for float or double. Each of the last two is the same throughout a block.
"""


@cache
def block(text: str) -> Block:
    return tuple(token.text for token in tokenize(text))


def matched(tokens: Sequence[Token], position: int, expected: Block) -> int:
    """How many tokens from this position on agree with the block."""
    meanings: dict[str, str] = {}
    for count, wanted in enumerate(expected):
        if position + count >= len(tokens) or not _fits(
            wanted, tokens[position + count].text, meanings
        ):
            return count
    return len(expected)


def starts_at(tokens: Sequence[Token], position: int, expected: Block) -> bool:
    return matched(tokens, position, expected) == len(expected)


def block_at(tokens: Sequence[Token], position: int, blocks: Sequence[Block]) -> Block:
    """The block that starts at a directive. Failing that, the closest one's departure is blamed."""
    longest = 0
    for each in blocks:
        count = matched(tokens, position, each)
        if count == len(each):
            return each
        longest = max(longest, count)
    word = tokens[position + 1].text.replace(END_OF_DIRECTIVE, "")
    line = tokens[min(position + longest, len(tokens) - 1)].line
    if word == "include":
        listed = ", ".join(f"<{header}>" for header in HEADERS)
        raise RefusalError(f"only {listed} may be included, and only before the code", line)
    if word == "define":
        raise RefusalError("a macro is not read; use a static const or a static function", line)
    if line > tokens[position].line:
        start = tokens[position].line
        raise RefusalError(f"the #{word} of line {start} is read only as cfgen writes it", line)
    raise RefusalError(f"this #{word} is not read", line)


def _fits(expected: str, text: str, meanings: dict[str, str]) -> bool:
    if expected == '"message"':
        return text.startswith('"') and "??" not in text
    if expected == "TYPE":
        return text in ("float", "double") and meanings.setdefault(expected, text) == text
    if expected.startswith("NAME_"):
        name = text.removesuffix(expected.removeprefix("NAME"))
        return text.isidentifier() and name != text and meanings.setdefault("NAME", name) == name
    return text == expected
