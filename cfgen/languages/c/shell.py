"""What the template needs to know of all that stands around a C kernel."""

from cfgen.formats import Type
from cfgen.languages.c.copies import vector_context, x86_copies
from cfgen.languages.language import Shell
from cfgen.program.ops import Program

C_TYPES = {
    Type.FLOAT16: "_Float16",
    Type.FLOAT32: "float",
    Type.FLOAT64: "double",
    Type.COMPLEX64: "float _Complex",
    Type.COMPLEX128: "double _Complex",
    **{kind: f"{kind}_t" for kind in (Type.INT8, Type.INT16, Type.UINT16, Type.INT32)},
}


def shell_context(program: Program, name: str, shell: Shell) -> dict[str, object]:
    signature = shell.signature
    small = signature and {
        "is_fixed": signature.is_fixed,
        "argument": signature.argument.name,
        "result": signature.result.name,
        "argument_type": C_TYPES[signature.argument.storage],
        "result_type": C_TYPES[signature.result.storage],
    }
    return {
        "copies": x86_copies(shell.target),
        "vector": vector_context(program, name, shell.target),
        "small": small,
        "is_compact": shell.is_compact,
        "is_single": shell.is_single,
        "is_tight": shell.is_tight,
    }
