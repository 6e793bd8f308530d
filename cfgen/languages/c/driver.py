"""Compiling a C or C++ file as it stands, ahead of adapter.c."""

import re
from pathlib import Path

from cfgen.errors import InputError, ToolError
from cfgen.formats import Format
from cfgen.languages.c.copies import FEATURES
from cfgen.languages.c.listing import SUFFIXES
from cfgen.languages.c.shell import C_TYPES
from cfgen.languages.language import Peer
from cfgen.languages.toolchain import ArrayCopy, Compiler, Job, Objects, run_compiler

C_COMPILER = Compiler("C", "CC", ("cc", "gcc", "clang"), advised="gcc")

_CXX_COMPILER = Compiler("C++", "CXX", ("c++", "g++", "clang++"), advised="g++")
_CXX_SUFFIXES = (".cc", ".cpp", ".cxx", ".hpp")
_ADAPTER = Path(__file__).with_name("adapter.c")
_LIBRARY_NAMES = {"gamma": "tgamma"}

_MACROS = {"x86-64": "CFGEN_X86_64", "AArch64": "CFGEN_AARCH64"}
"""For each family of processors, the macro under which a file compiles its copies."""
_F16C = "f16c"
"""The feature for which a file has a test of its own, since some compilers have none."""
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_ARRAY_PARAMETERS = r"\((?:[^(),]*\*\s*\w+\s*,){2}[^(),*]*\)"  # two pointers and a length


def prepare(job: Job) -> Objects:
    number = f"{job.symbol}_complex" if job.number_type.is_complex else C_TYPES[job.number_type]
    result = number if job.result_type is job.number_type else C_TYPES[job.result_type]
    flags: list[str | Path] = [*job.flags, *job.defines(number, result)]
    flags += ["-Dmain=cfgen_unused_main", "-include", job.path.absolute()]
    if job.path.suffix.lower() in _CXX_SUFFIXES:
        compiler, adapter = _CXX_COMPILER, job.folder / "adapter.cpp"
    else:
        compiler, adapter = C_COMPILER, job.folder / "adapter.c"
        flags.append("-Werror=implicit-function-declaration")
    copies = _copies(job)
    if copies:
        flags.append("-DCFGEN_HAS_COPIES")
        (job.folder / "cfgen_copies.h").write_text(_copy_list(copies, job.symbol))
    adapter.write_bytes(_ADAPTER.read_bytes())
    compiled = job.folder / "adapter.o"
    try:
        run_compiler(compiler, [*flags, "-c", adapter, "-o", compiled], str(job.path))
    except ToolError as error:
        if not re.search(rf"\b{job.symbol}\b", job.text):
            raise InputError(f"{job.path} defines no {job.symbol}") from None
        if "cfgen_wrong_dtype" in str(error):
            raise InputError(
                f"{job.symbol} does not return {job.result_type}; check --symbol and --dtype"
            ) from None
        raise
    return Objects(
        [compiled],
        compiler,
        runs_in_place=job.has_array_form and job.result_type is job.number_type,
        copies=copies,
    )


def _copies(job: Job) -> list[ArrayCopy]:
    """The copies of the array form that the file defines, the plainest first."""
    if not job.has_array_form:
        return []
    known = [ArrayCopy("loop", f"{job.symbol}_loop")]
    code = _COMMENT.sub(" ", job.text)
    for_halves = (_F16C,) if f"{job.symbol}_has_{_F16C}" in code else ()
    for target, features in reversed(FEATURES.items()):
        symbol = f"{job.symbol}_{target.value}"
        known.append(ArrayCopy(target.value, symbol, "x86-64", features + for_halves))
    known.append(ArrayCopy("neon", f"{job.symbol}_neon", "AArch64"))
    return [
        copy
        for copy in known
        if re.search(rf"\bvoid\s+{copy.symbol}\s*{_ARRAY_PARAMETERS}\s*\{{", code)
    ]


def _copy_list(copies: list[ArrayCopy], name: str) -> str:
    """The text of cfgen_copies.h, which adapter.c describes."""
    lines = []
    for number, copy in enumerate(copies):
        tests = [
            f"{name}_has_{_F16C}()" if feature == _F16C else f'__builtin_cpu_supports("{feature}")'
            for feature in copy.features
        ]
        line = f"CFGEN_COPY({number}, {copy.symbol}, {' && '.join(tests) or 1})"
        if copy.processor:
            lines += [f"#ifdef {_MACROS[copy.processor]}", line, "#endif"]
        else:
            lines.append(line)
    return "\n".join(lines) + "\n"


def library_peer(function: str, dtype: Format, symbol: str) -> Peer:
    """The math library's form of a function of the catalogue."""
    kind = C_TYPES[dtype.name]
    name = _LIBRARY_NAMES.get(function, function) + SUFFIXES[dtype.name]
    source = f"{kind} {name}({kind});\nstatic {kind} {symbol}({kind} x) {{ return {name}(x); }}\n"
    return Peer(name, source)
