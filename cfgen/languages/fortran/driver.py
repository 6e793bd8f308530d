"""Compiling a Fortran file as it stands, beside adapter.F90."""

import re
from pathlib import Path

from cfgen.errors import InputError
from cfgen.formats import Type
from cfgen.languages.toolchain import Compiler, Job, Objects, run_compiler

_COMPILER = Compiler("Fortran", "FC", ("gfortran", "flang", "ifx"), advised="gfortran")
_ADAPTER = Path(__file__).with_name("adapter.F90")
_MODULE = re.compile(r"(?ims)^\s*module\s+(\w+)\s*(?:!.*?)?$(.*?)^\s*end\s*module")
_TYPES = {
    Type.FLOAT32: "real(c_float)",
    Type.FLOAT64: "real(c_double)",
    Type.COMPLEX64: "complex(c_float)",
    Type.COMPLEX128: "complex(c_double)",
    **{kind: f"integer(c_{kind}_t)" for kind in (Type.INT8, Type.INT16, Type.INT32)},
}


def prepare(job: Job) -> Objects:
    if job.number_type not in _TYPES:
        raise InputError(f"{job.path} is Fortran, which has no 16-bit floats")
    defines = job.defines(_TYPES[job.number_type], _TYPES[job.result_type])
    for module, body in _MODULE.findall(job.text):
        if re.search(rf"(?i)\bfunction\s+{job.symbol}\b", body):
            defines.append(f"-DCFGEN_MODULE={module}")
    code = _compile(job, job.path.absolute(), "code.o", [])
    adapter = _compile(job, _ADAPTER, "adapter.o", defines)
    return Objects([adapter, code], _COMPILER, runs_in_place=False)  # Fortran forbids that


def _compile(job: Job, source: Path, target: str, defines: list[str]) -> Path:
    # Fortran compilers write module files to the folder that they run in.
    arguments: list[str | Path] = [*job.flags, *defines, "-c", source, "-o", target]
    run_compiler(_COMPILER, arguments, str(job.path), job.folder)
    return job.folder / target
