"""Tokens that are free of directives, parsed by pycparser."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from pycparser.c_lexer import CLexer
from pycparser.c_parser import CParser, ParseError

from cfgen.reader.headers import BUILT_IN, TYPE_NAMES
from cfgen.reader.refusal import RefusalError
from cfgen.reader.scopes import Node
from cfgen.reader.tokens import Token

# Attributes, pragmas and assembly can reach beyond the function in which they stand.
_EXTENSION = re.compile(r"asm|__\w*|_(?!Bool$)[A-Z]\w*|##?")


class _Lexer(CLexer):  # type: ignore[misc]
    """Remembers how far it has read, since some of the parser's errors do not say."""

    line = 1

    def token(self) -> Any:
        token = super().token()
        if token is not None:
            self.line = token.lineno
        return token


def parse(tokens: Sequence[Token]) -> list[Node]:
    """The file's declarations and definitions, whose lines are those of the source."""
    words = [f"typedef int {name};" for name in TYPE_NAMES]
    for previous, token in pairwise([Token("", 1), *tokens]):
        if token.text.startswith('"'):
            raise RefusalError("strings are not read", token.line)
        if _EXTENSION.fullmatch(token.text) and token.text not in BUILT_IN:
            raise RefusalError(f"{token.text} is not read", token.line)
        if previous.text == token.text == "[":
            raise RefusalError("attributes are not read", token.line)
        words.append("\n" * (token.line - previous.line) + token.text)
    parser = CParser(lexer=_Lexer)
    try:
        nodes: list[Node] = parser.parse(" ".join(words)).ext
    except RecursionError:
        raise RefusalError("the code is nested too deeply to be read", parser.clex.line) from None
    except ParseError as error:
        found = re.fullmatch(r":(\d+)(?::\d+)?: (.*)", str(error), re.DOTALL)
        line = int(found[1]) if found else parser.clex.line
        detail = found[2] if found else str(error).rpartition(": ")[2]
        raise RefusalError(f"this does not parse as C99 ({detail})", line) from None
    except (AssertionError, AttributeError, IndexError, TypeError, ValueError):
        # pycparser meets some malformed code with these.
        raise RefusalError("this does not parse as C99", parser.clex.line) from None
    return nodes[len(TYPE_NAMES) :]
