"""Emitted C, compiled and loaded into this process."""

import ctypes
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cfgen.check.arguments import as_argument, elementwise
from cfgen.formats import Type
from cfgen.formats.small import Signature
from cfgen.host import thread_settings
from cfgen.languages.c.driver import C_COMPILER
from cfgen.languages.toolchain import TUNED, run_compiler
from cfgen.program.interpreter import Array


def load(
    source: str, name: str, types: Type | Signature, flags: Sequence[str] | None
) -> Callable[[Any], Any]:
    """A Python function over NAME_array, for a number or an array."""
    # Windows does not let a library be deleted while it is loaded.
    with tempfile.TemporaryDirectory(prefix="cfgen-", ignore_cleanup_errors=True) as folder:
        code, library = Path(folder, f"{name}.c"), Path(folder, f"{name}.so")
        code.write_text(source, encoding="utf-8")
        run_compiler(
            C_COMPILER,
            [*(TUNED if flags is None else flags), "-shared", "-fPIC", code, "-o", library, "-lm"],
            name,
        )
        entry = ctypes.CDLL(str(library))[f"{name}_array"]
    entry.argtypes, entry.restype = [ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t], None

    def results(numbers: Array) -> Array:
        x = np.require(as_argument(numbers, types), requirements=["C", "A"])
        y = np.empty(x.shape, types.result.storage if isinstance(types, Signature) else types)
        entry(x.ctypes.data, y.ctypes.data, x.size)
        return y

    @thread_settings()
    def compiled(x: Any) -> Any:
        return elementwise(results, x)

    compiled.__name__ = compiled.__qualname__ = name
    return compiled
