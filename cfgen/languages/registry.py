"""The one list of languages."""

from collections.abc import Iterable
from pathlib import PurePath

from cfgen.errors import InputError
from cfgen.languages.c import C
from cfgen.languages.fortran import FORTRAN
from cfgen.languages.language import Language
from cfgen.languages.python import PYTHON

LANGUAGES: dict[str, Language] = {each.name: each for each in (C, PYTHON, FORTRAN)}
DEFAULT_LANGUAGE = C


def language_named(name: str) -> Language:
    if name not in LANGUAGES:
        raise InputError(f"the language is {one_of(LANGUAGES)}, not {name!r}")
    return LANGUAGES[name]


def language_of(path: PurePath) -> Language | None:
    """The language that a file's extension stands for."""
    for language in LANGUAGES.values():
        if path.suffix.lower() in language.suffixes:
            return language
    return None


def one_of(words: Iterable[str]) -> str:
    """The words as a sentence lists alternatives.

    >>> one_of(["a", "b", "c"]), one_of(["a"])
    ('a, b or c', 'a')
    """
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last
