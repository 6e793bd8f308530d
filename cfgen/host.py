"""Keeps the settings of the program that calls cfgen out of its results, and leaves them as found.

Most settings belong to a thread, and `thread_settings` replaces those. python-flint's belong to
the process, so a call also waits for its turn: `isolated` does both.
"""

import decimal
import functools
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any, ParamSpec, TypeVar

import numpy as np

from cfgen import balls
from cfgen.float_mode import default_mode

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_DECIMAL_DIGITS = 28  # Python's default
_PRINT_OPTIONS: dict[str, Any] = {  # NumPy's defaults
    "edgeitems": 3,
    "floatmode": "maxprec",
    "formatter": None,
    "infstr": "inf",
    "legacy": False,
    "linewidth": 75,
    "nanstr": "nan",
    "precision": 8,
    "sign": "-",
    "suppress": False,
    "threshold": 1000,
}
_PUBLIC_SPECIALS = ("__call__", "__repr__", "__str__", "_repr_html_")


def decimal_context(digits: int, rounding: str = decimal.ROUND_HALF_EVEN) -> decimal.Context:
    """Every field is given, since one that is left out comes from the host's DefaultContext."""
    return decimal.Context(
        prec=digits,
        rounding=rounding,
        Emin=decimal.MIN_EMIN,
        Emax=decimal.MAX_EMAX,
        capitals=1,
        clamp=0,
        flags=[],
        traps=[decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow],
    )


class _Thread(threading.local):
    is_in_cfgen = False


_thread = _Thread()


class _ByThread(type):
    def __subclasscheck__(cls, subclass: type) -> bool:
        return _thread.is_in_cfgen


class _WarningInCfgen(Warning, metaclass=_ByThread):
    """To a filter, the category of every warning in a thread that is in cfgen, and of no other."""


@contextmanager
def _without_warnings() -> Iterator[None]:
    """Unlike `warnings.catch_warnings`, this leaves other threads their warnings and filters."""
    filters: Any = warnings.filters
    own = ("ignore", None, _WarningInCfgen, None, 0)
    was_in_cfgen, _thread.is_in_cfgen = _thread.is_in_cfgen, True
    before = filters.copy()
    filters.insert(0, own)
    try:
        yield
    finally:
        _thread.is_in_cfgen = was_in_cfgen
        if threading.active_count() == 1:  # so any new filter came with a library that cfgen loaded
            filters[:] = before
        elif own in filters:
            filters.remove(own)


@contextmanager
def thread_settings() -> Iterator[None]:
    """cfgen's floating-point mode, warnings, NumPy settings and Decimal context, in this thread."""
    with (
        default_mode(),
        _without_warnings(),
        np.errstate(all="ignore"),
        np.printoptions(**_PRINT_OPTIONS),
        decimal.localcontext(decimal_context(_DECIMAL_DIGITS)),
    ):
        yield


@contextmanager
def _long_integers() -> Iterator[None]:
    """At least Python's default limit on an integer's digits. Other threads may need a higher."""
    limit, default = sys.get_int_max_str_digits(), sys.int_info.default_max_str_digits
    if not 0 < limit < default:
        yield
        return
    sys.set_int_max_str_digits(default)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


@contextmanager
def own_settings() -> Iterator[None]:
    """All of cfgen's settings, once no other thread is in cfgen."""
    with thread_settings(), balls.default_settings(), _long_integers():
        yield


@contextmanager
def own_settings_if_free() -> Iterator[bool]:
    """Never waits. If another thread is in cfgen it gives False, and only `thread_settings`."""
    with balls.turn_if_free() as is_free, own_settings() if is_free else thread_settings():
        yield is_free


def isolated(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Makes a function run under `own_settings`."""
    return own_settings()(function)


class Isolated:
    """Each public method and property of a subclass is `isolated`.

    A method that is decorated with `thread_settings()` is left so. It must not use python-flint.
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name, member in list(vars(cls).items()):
            if name.startswith("_") and name not in _PUBLIC_SPECIALS:
                continue
            if isinstance(member, FunctionType) and not hasattr(member, "__wrapped__"):
                setattr(cls, name, isolated(member))
            elif isinstance(member, property | functools.cached_property):
                setattr(cls, name, property(isolated(member.__get__), doc=member.__doc__))


def _unlock_after_fork() -> None:
    """The host may fork while a thread is in cfgen. Nothing would release that thread's locks."""
    if not balls.end_lost_turn():
        return
    modules = [module for name, module in sys.modules.items() if name.startswith("cfgen.")]
    classes = [
        each for module in modules for each in vars(module).values() if isinstance(each, type)
    ]
    for member in (member for each in classes for member in vars(each).values()):
        if isinstance(member, functools.cached_property) and sys.version_info < (3, 12):
            vars(member)["lock"] = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_unlock_after_fork)
