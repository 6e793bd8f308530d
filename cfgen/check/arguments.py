"""What a caller gives to a kernel or an approximant, as an array that has lost nothing of it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cfgen.errors import InputError
from cfgen.formats import Type
from cfgen.formats.small import Signature
from cfgen.program.interpreter import Array


def elementwise(function: Callable[[Array], Array], x: Any) -> Any:
    """Apply a function of flat arrays of numbers to x. The result has the shape and the mask of x.

    Raises InputError unless x holds plain numbers.
    """
    try:
        given, mask = _unmasked(x)
        numbers = _numbers(given)
    except (OverflowError, TypeError, ValueError) as error:
        raise InputError(f"the argument must be a number or an array of numbers: {error}") from None
    y = function(numbers.reshape(-1)).reshape(numbers.shape)
    if mask is not None:
        y = np.ma.array(y, mask=mask, copy=True)
    return y if y.ndim else y[()]


def as_argument(numbers: Array, types: Type | Signature) -> Array:
    """Return the numbers in the type that a kernel takes. Floats are rounded to it."""
    if numbers.dtype.kind == "c" and (isinstance(types, Signature) or not types.is_complex):
        raise InputError(
            "this kernel takes real numbers, and the argument is complex; "
            "pass its real part, or build a kernel on a disk"
        )
    if isinstance(types, Signature):
        return types.argument.raw(numbers)
    return np.asarray(numbers, dtype=types)


def _unmasked(x: Any) -> tuple[Array, Array | None]:
    """Return the elements, with 0 for each masked one, and the mask if there is one."""
    for attribute in ("unit", "units"):  # as astropy and Pint have it
        if hasattr(type(x), attribute) and getattr(x, attribute) is not None:
            raise TypeError("this one has a unit, so pass its magnitude")
    if isinstance(x, list | tuple) and not set(map(type, x)) <= {float, int}:
        parts, masks = zip(*map(_unmasked, x), strict=True)
        if any(mask is not None for mask in masks):
            filled = [
                np.zeros(part.shape, bool) if mask is None else mask
                for part, mask in zip(parts, masks, strict=True)
            ]
            return np.asarray(parts), np.asarray(filled)
    elif type(x) is not np.ndarray and np.ma.isMaskedArray(x):
        return np.asarray(x.filled(0)), np.ma.getmaskarray(x)
    return np.asarray(x), None


def _numbers(given: Array) -> Array:
    """Objects such as fractions become doubles. NumPy would also cast text, dates and None."""
    if given.dtype == object:
        if any(isinstance(each, str) for each in given.flat):
            raise TypeError("this one holds text")
        values = np.array([complex(each) for each in given.flat]).reshape(given.shape)
        return values if values.imag.any() else values.real
    if given.dtype.kind not in "biufc" and not np.can_cast(given.dtype, np.float64):
        raise TypeError(f"this one has the dtype {given.dtype}")
    return given
