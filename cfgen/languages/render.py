"""A program and its header, through a template, to the text of a file."""

from collections.abc import Sequence
from functools import lru_cache
from importlib import import_module, resources
from pathlib import Path, PurePath
from typing import NamedTuple

import jinja2

from cfgen.errors import InputError
from cfgen.languages.listing import Listing
from cfgen.languages.names import require_name
from cfgen.languages.seal import digest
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


def render(
    program: Program,
    lang: str,
    name: str,
    header: Sequence[str],
    header_only: bool,
    templates: Path | None = None,
) -> str:
    """`templates` is a folder of the user's, tried first."""
    require_emittable(name, lang, program.uses_fma)
    language = LANGUAGES[lang]
    listing: Listing = getattr(import_module(f"cfgen.languages.{lang}"), language.listing)(
        program, name
    )
    context = {"name": name, "header": header, "header_only": header_only, **listing.context()}
    # Two headers share a guard only if they say the same, so that a reused name fails to compile.
    context["include_guard"] = f"CFGEN_{name.upper()}_{digest([repr(context)]).upper()}_H"
    if templates is None:
        return _environment(()).get_template(language.template).render(context)
    own = user_templates(templates)
    try:
        text = _environment(own).get_template(language.template).render(context)
    except Exception as error:  # whatever the user's template does wrong
        line = (
            f", line {error.lineno} of {error.name}"
            if isinstance(error, jinja2.TemplateSyntaxError)
            else ""
        )
        raise InputError(
            f"a template in {templates} failed{line}: {type(error).__name__}: {error}"
        ) from None
    if not all(line in text for line in header[-1:]):
        raise InputError(
            f"the template {language.template} in {templates} must "
            "print each line of `header` in a comment"
        )
    return text


def user_templates(folder: Path) -> tuple[tuple[str, str], ...]:
    """The name and the text of each .j2 file in the folder."""
    try:
        found = tuple(
            (path.name, path.read_text("utf-8-sig"))
            for path in sorted(folder.iterdir())
            if path.suffix == ".j2"
        )
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"cannot read the templates in {folder}: {getattr(error, 'strerror', error)}"
        ) from None
    known = [language.template for language in LANGUAGES.values()]
    if not any(name in known for name, _ in found):
        raise InputError(f"{folder} holds none of the templates {', '.join(known)}")
    return found


@lru_cache(maxsize=8)
def _environment(own: tuple[tuple[str, str], ...]) -> jinja2.Environment:
    """A built-in template also has the name builtin/NAME, by which the user's can extend it."""

    def built_in(name: str) -> str | None:
        name = name.removeprefix("builtin/")
        is_known = any(name == language.template for language in LANGUAGES.values())
        return (
            resources.files("cfgen.templates").joinpath(name).read_text(encoding="utf-8")
            if is_known
            else None
        )

    kind = import_module("jinja2.sandbox").SandboxedEnvironment if own else jinja2.Environment
    environment: jinja2.Environment = kind(
        loader=jinja2.ChoiceLoader([jinja2.DictLoader(dict(own)), jinja2.FunctionLoader(built_in)]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment
