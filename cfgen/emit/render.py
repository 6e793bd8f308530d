"""A program and its header, through a template, to the text of a file."""

from collections.abc import Sequence
from functools import cache
from importlib import import_module, resources
from pathlib import PurePath
from typing import NamedTuple

import jinja2

from cfgen.emit.listing import Listing
from cfgen.emit.names import require_name
from cfgen.errors import InputError
from cfgen.program.ops import Program


class Language(NamedTuple):
    listing: str
    template: str
    suffixes: tuple[str, ...]


LANGUAGES = {
    "c": Language(
        "CListing", "kernel.c.j2", (".c", ".h", ".cc", ".cpp", ".cxx", ".hpp", ".cu", ".cuh")
    ),
    "python": Language("PythonListing", "kernel.py.j2", (".py",)),
    "fortran": Language("FortranListing", "kernel.f90.j2", (".f90", ".f95", ".f03", ".f08")),
}
HEADER_SUFFIXES = (".h", ".hpp", ".cuh")


def language_of(path: PurePath) -> str | None:
    """The language that a file's extension stands for."""
    return next(
        (lang for lang, each in LANGUAGES.items() if path.suffix.lower() in each.suffixes), None
    )


def require_emittable(name: str, lang: str | None, uses_fma: bool) -> None:
    """Raise InputError if the language, where it is known, cannot spell such a kernel."""
    if lang is not None and lang not in LANGUAGES:
        raise InputError(f"the language is c, python or fortran, not {lang!r}")
    require_name(name, lang)
    if lang == "python" and uses_fma:
        raise InputError(
            "NumPy has no fused multiply-add, so Python cannot "
            "be emitted with --fma; drop one of the two"
        )


def render(program: Program, lang: str, name: str, header: Sequence[str], header_only: bool) -> str:
    require_emittable(name, lang, program.uses_fma)
    language = LANGUAGES[lang]
    listing: Listing = getattr(import_module(f"cfgen.emit.{lang}"), language.listing)(program, name)
    context = {"name": name, "header": header, "header_only": header_only, **listing.context()}
    return _environment().get_template(language.template).render(context)


@cache
def _environment() -> jinja2.Environment:
    built_in = resources.files("cfgen.templates")
    return jinja2.Environment(
        loader=jinja2.FunctionLoader(
            lambda name: built_in.joinpath(name).read_text(encoding="utf-8")
        ),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
