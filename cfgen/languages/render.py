"""A design, through a listing and a template, to the text of a file."""

import math
from collections.abc import Sequence
from functools import lru_cache
from importlib import import_module, resources
from pathlib import Path
from typing import NamedTuple, NoReturn

import jinja2

from cfgen.errors import InputError
from cfgen.formats import FLOAT64, Type
from cfgen.languages.header import header_lines
from cfgen.languages.language import FileKind, Shell
from cfgen.languages.registry import LANGUAGES, language_named, one_of
from cfgen.languages.seal import digest, sealed
from cfgen.program.ops import Code, Program
from cfgen.search.design import Design
from cfgen.version import __version__

_PLAIN = Shell()
_TIGHT_ULPS = 1e6  # a claim has six digits, so half an ulp more does not show in a larger one


class Edition(NamedTuple):
    """All that a file is made from, beside the design."""

    kind: FileKind
    name: str
    command: Sequence[str] | None
    """The command that makes the same file; None if a Python function is part of it."""
    templates: Path | None
    """A folder of the user's, tried first."""
    shell: Shell

    @property
    def recipe(self) -> str:
        """A digest of all that the file is made from."""
        parts = [__version__, *(self.command or ())]
        if self.templates is not None:
            for name, text in user_templates(self.templates):
                parts += [name, text]
        return digest(parts)


def emit(design: Design, edition: Edition) -> str:
    """The text of the file: its header, its code and its seal."""
    language, header_only = edition.kind
    if header_only and not language.header_suffixes:
        titles = [each.title for each in LANGUAGES.values() if each.header_suffixes]
        raise InputError(f"only {one_of(titles)} has a header-only form, not {language}")
    header = header_lines(design, edition.name, edition.command)
    text = render(
        design.program,
        language.name,
        edition.name,
        header,
        header_only,
        edition.templates,
        edition.shell._replace(is_tight=_is_tight(design)),
    )
    return sealed(text, edition.recipe)


def _is_tight(design: Design) -> bool:
    """Judge by the ulps of a float64 result, or by the error where the ulps are unbounded."""
    _, total, ulp = design.figures
    if design.program.ops[-1].type not in (Type.FLOAT64, Type.COMPLEX128):
        return False
    return min(ulp.value or math.inf, (total.value or 0) / FLOAT64.roundoff) < _TIGHT_ULPS


def render(
    program: Program,
    lang: str,
    name: str,
    header: Sequence[str],
    header_only: bool,
    templates: Path | None = None,
    shell: Shell = _PLAIN,
) -> str:
    """`templates` is a folder of the user's, tried first."""
    language = language_named(lang)
    language.require_emittable(name, {op.type for op in program.ops if op.code is Code.FMA}, shell)
    listing = language.listing(program, name)
    context = {"name": name, "header": header, "header_only": header_only, **listing.context()}
    context |= language.plumbing(program, name, shell)
    # Two headers share a guard only if they say the same, so that a reused name fails to compile.
    context["include_guard"] = f"CFGEN_{name.upper()}_{digest([repr(context)]).upper()}_H"
    if templates is None:
        return _environment(()).get_template(language.template).render(context)
    own = user_templates(templates)
    try:
        text = _environment(own).get_template(language.template).render(context)
    except InputError:
        raise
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
        name, folder = name.removeprefix("builtin/"), resources.files("cfgen.templates")
        is_known = name.endswith(".j2") and any(name == each.name for each in folder.iterdir())
        return folder.joinpath(name).read_text(encoding="utf-8") if is_known else None

    kind = import_module("jinja2.sandbox").SandboxedEnvironment if own else jinja2.Environment
    environment: jinja2.Environment = kind(
        loader=jinja2.ChoiceLoader([jinja2.DictLoader(dict(own)), jinja2.FunctionLoader(built_in)]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals["refuse"] = _refuse
    return environment


def _refuse(reason: str) -> NoReturn:
    """A built-in template calls this for a kernel that it cannot spell."""
    raise InputError(reason)
