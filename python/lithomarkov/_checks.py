"""Checks of plain arguments, with one wording for the whole package."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, listed

Floats = NDArray[np.float64]
_Scalar = TypeVar("_Scalar", bound=np.generic)


def whole(value: object, name: str, *, least: int = 1, most: int = 2**63 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}; give a whole number of at least {least}.")
    if int(value) > most:
        raise InputError(f"{name} is {value!r}; give at most {most:,}.")
    return int(value)


def finite(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not _is_finite(value):
        raise InputError(f"{name} is {value!r}; give a finite number.")
    return float(value)


def _is_finite(value: Real) -> bool:
    try:
        return math.isfinite(value)
    except OverflowError:  # An integer that no float holds.
        return False


def positive(value: object, name: str) -> float:
    number = finite(value, name)
    if number <= 0:
        raise InputError(f"{name} is {value!r}; give a number above 0.")
    return number


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r}; choose one of {listed(choices, len(choices))}.")
    return value


def floats(values: Any, name: str, *, allow_nan: bool = False) -> Floats:
    """A new array of finite numbers."""
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as cause:
        raise InputError(f"{name} must hold numbers only, in rows of equal length: {cause}.") from None
    bad = np.isinf(array) if allow_nan else ~np.isfinite(array)
    if bad.any():
        where = f" at index {np.argwhere(bad)[0].tolist()}" if array.ndim else ""
        raise InputError(f"{name} holds {array[bad].flat[0]}{where}; give finite numbers.")
    return array


def frozen(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """The same array, read-only, for an immutable object to hand out."""
    array.setflags(write=False)
    return array


def check_crs(crs: object) -> str | None:
    if not isinstance(crs, str | None):
        raise InputError(f"crs is {crs!r:.80}; give a coordinate system as text, such as 'EPSG:27700'.")
    return crs
