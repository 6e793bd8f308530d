"""Python, with NumPy."""

import keyword
from typing import TYPE_CHECKING

import numpy as np

from cfgen.formats import Format
from cfgen.languages.language import Language, Peer, Shell

if TYPE_CHECKING:
    from cfgen.languages.listing import Listing
    from cfgen.languages.toolchain import Job, Script
    from cfgen.program.ops import Program

_WORDS = "np range len float complex type isinstance min slice x".split()
_SCIPY_NAMES = {"lgamma": "gammaln"}


class _Python(Language):
    name = "python"
    title = "Python"
    synonyms = ("py",)
    template = "kernel.py.j2"
    suffixes = (".py",)
    why_no_fma = "NumPy has no fused multiply-add"
    is_compiled = False
    bench_size = 1 << 20  # enough that the cost of calling NumPy does not count

    def clash(self, name: str) -> str | None:
        if keyword.iskeyword(name) or name in _WORDS:
            return "a Python keyword, or a name that the emitted code uses"
        return None

    def listing(self, program: "Program", name: str) -> "Listing":
        from cfgen.languages.python.listing import PythonListing

        return PythonListing(program, name)

    def plumbing(self, program: "Program", name: str, shell: Shell) -> dict[str, object]:
        signature = shell.signature
        small = signature and {
            "argument": signature.argument.name,
            "result": signature.result.name,
            "argument_type": signature.argument.storage,
            "result_type": signature.result.storage,
        }
        return {"small": small}

    def prepare(self, job: "Job") -> "Script":
        from cfgen.languages.python.driver import prepare

        return prepare(job)

    def peer(self, function: str, dtype: Format, symbol: str) -> Peer:
        function = _SCIPY_NAMES.get(function, function)
        module = "numpy" if hasattr(np, function) else "scipy.special"
        return Peer(f"{module}.{function}", f"from {module} import {function} as {symbol}\n")


PYTHON = _Python()
