"""Best rational approximants, and code that evaluates them with a known error.

>>> import cfgen
>>> r = cfgen.fit("exp", (0, 1), m=4, n=2)
>>> r.alternations
8
"""

from importlib import import_module
from typing import TYPE_CHECKING

from cfgen.errors import CfgenError, InputError, NotMetError, ToolError
from cfgen.version import __version__

if TYPE_CHECKING:
    from cfgen.api import bench, build, fit, prove, table, verify
    from cfgen.manifest.batch import make
    from cfgen.results.approximant import Approximant
    from cfgen.results.kernel import Kernel
    from cfgen.results.proof import Proof
    from cfgen.results.table import Table
    from cfgen.results.verification import Verification

# Loaded on first use, so that a command pays only for the layers that it runs.
_HOMES = {
    "fit": "api",
    "build": "api",
    "bench": "api",
    "make": "manifest.batch",
    "prove": "api",
    "table": "api",
    "verify": "api",
    "Verification": "results.verification",
    "Proof": "results.proof",
    "Table": "results.table",
    "Approximant": "results.approximant",
    "Kernel": "results.kernel",
}

__all__ = [
    "Approximant",
    "CfgenError",
    "InputError",
    "Kernel",
    "NotMetError",
    "Proof",
    "Table",
    "ToolError",
    "Verification",
    "__version__",
    "bench",
    "build",
    "fit",
    "make",
    "prove",
    "table",
    "verify",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'cfgen' has no attribute {name!r}")
    from cfgen.float_mode import default_mode

    # Importing computes constants, so the host's settings must not reach it either.
    with default_mode(), import_module("cfgen.host").own_settings_if_free():
        return getattr(import_module(f"cfgen.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
