"""Source text as tokens, with lines joined and comments dropped (C99 5.1.1.2, phases 1 to 3)."""

import re
from bisect import bisect_right
from typing import NamedTuple

from cfgen.reader.refusal import RefusalError

DIRECTIVE, END_OF_DIRECTIVE = "<directive>", "<end of directive>"
"""These stand for the # that opens a preprocessor line, and for that line's end."""

_TOKEN = re.compile(
    r"""
    (?P<blank> [ \t\f\v]+ | //[^\n]* | /\*.*?\*/ )
    | \n
    | [A-Za-z_]\w*
    | \.?\d (?: [eEpP][+-] | [\w.] )*
    | " (?: [^"\\\n] | \\" )* "
    | (?P<unread> /\* | <: | :> | <% | %> | %: | \?\? )
    | \.\.\. | <<= | >>= | -> | \+\+ | -- | << | >> | && | \|\| | \#\# | [-+*/%&|^<>=!]=
    | [-+*/%&|^<>=!~?:;,.(){}\[\]\#]
    """,
    re.VERBOSE | re.DOTALL | re.ASCII,
)
# Whether these join two lines, even in a comment, depends on the compiler and its flags.
_DOUBTFUL_JOIN = re.compile(r"(?:\\[ \t\f\v\0]+|\?\?/[ \t\f\v\0]*)$")


class Token(NamedTuple):
    text: str
    line: int


def tokenize(source: str) -> list[Token]:
    """The tokens of a file, each with the line on which it starts."""
    text, line_starts = _joined(source.removeprefix("\ufeff"))
    tokens: list[Token] = []
    position = 0
    at_line_start, in_directive = True, False
    while position < len(text):
        line = bisect_right(line_starts, position)
        found = _TOKEN.match(text, position)
        if found is None or found["unread"]:
            raise RefusalError(_complaint(found[0] if found else text[position]), line)
        position = found.end()
        if found["blank"]:
            continue
        if found[0] == "\n":
            if in_directive:
                tokens.append(Token(END_OF_DIRECTIVE, line))
            in_directive = False
        elif found[0] == "#" and at_line_start:
            tokens.append(Token(DIRECTIVE, line))
            in_directive = True
        elif found[0][0] == '"' and tokens and tokens[-1].text[0] == '"':  # adjacent strings join
            tokens[-1] = Token(tokens[-1].text[:-1] + found[0][1:], tokens[-1].line)
        else:
            tokens.append(Token(found[0], line))
        at_line_start = found[0] == "\n"
    return tokens


def _joined(source: str) -> tuple[str, list[int]]:
    """The text with each backslash-newline removed, and where each of its lines then starts."""
    parts, starts, length = [], [], 0
    for number, line in enumerate([*re.split(r"\r\n|\r|\n", source), ""], 1):
        if _DOUBTFUL_JOIN.search(line):
            raise RefusalError(
                "it ends in a trigraph, or in a backslash and blanks, which only some compilers "
                "join to the next line",
                number,
            )
        part = line[:-1] if line.endswith("\\") else line + "\n"
        parts.append(part)
        starts.append(length)
        length += len(part)
    return "".join(parts), starts


def _complaint(text: str) -> str:
    if text == "/*":
        return "this comment never ends"
    if text in ("'", '"'):
        return "strings and character constants are not read"
    if len(text) == 2:
        return f"digraphs and trigraphs, such as {text}, are not read"
    return f"the character {text!a} is not read outside a comment"
