"""Hypothesis strategies that spoil a good argument in one way, and keep its kind."""

import dataclasses
import math
import reprlib
from types import SimpleNamespace

import numpy as np
from hypothesis import strategies as st

INTEGERS = [0, 1, -1, 2, 3, 17, 254, 255, 256, 2**16, 2**31 - 1, 2**32, 2**63 - 1, -(2**63), 2**64 - 1]
FLOATS = [0.0, math.nan, math.inf, -math.inf, -1.0, 1.0, 0.3, 1e-12, 5e-324, 1e12, 1e308]

_LAYOUTS = {
    "in Fortran's order": np.asfortranarray,
    "with negative strides": lambda array: np.flip(np.flip(array).copy()),
    "with gaps": lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
    "with zero strides": lambda array: np.broadcast_to(array[(slice(1),) * array.ndim], array.shape),
    "out of alignment": lambda array: np.frombuffer(b"-" + array.tobytes(), array.dtype, offset=1).reshape(array.shape),
    "transposed": np.transpose,
    "of one cell": lambda array: array[(slice(1),) * array.ndim],
    "of no cells": lambda array: array[(slice(0),) * array.ndim],
}


def spoil(draw, value):
    """The spoilt value, and words for what was done to it."""
    if isinstance(value, bool | np.bool_):
        return not value, f"= {not value}"
    if isinstance(value, int | np.integer):
        return _one_of(draw, [*INTEGERS, int(value) + 1, int(value) - 1])
    if isinstance(value, float | np.floating):
        return _one_of(draw, FLOATS)
    if isinstance(value, str):
        return _one_of(draw, ["", "?", "\0", "\udc80"])
    if isinstance(value, np.ndarray):
        return _spoil_array(draw, value)
    if isinstance(value, list | tuple | range):
        return _spoil_sequence(draw, value)
    if isinstance(value, dict) and value:
        key = draw(st.sampled_from(list(value)))
        item, words = spoil(draw, value[key])
        return value | {key: item}, f"[{key!r}] {words}"
    if dataclasses.is_dataclass(value):
        fields, words = spoil(draw, {field.name: getattr(value, field.name) for field in dataclasses.fields(value)})
        return SimpleNamespace(**fields), words
    return value, "as it is"


def _one_of(draw, values):
    value = draw(st.sampled_from(values))
    return value, f"= {reprlib.repr(value)}"


def _spoil_array(draw, array):
    way = draw(st.sampled_from(["entry", "all", "size", "layout"]))
    if way == "layout" or not array.size or not array.ndim:
        words = draw(st.sampled_from(list(_LAYOUTS)))
        return _LAYOUTS[words](np.atleast_1d(array)), words
    if way == "size":
        axis = draw(st.integers(0, array.ndim - 1))
        size = draw(st.sampled_from([0, 1, array.shape[axis] - 1, array.shape[axis] + 1, 300]))
        return array.take(range(size), axis, mode="wrap"), f"with {size} along axis {axis}"
    if array.dtype.kind in "iu":
        limits = np.iinfo(array.dtype)
        values = [value for value in (*INTEGERS, int(array.max()) + 1) if limits.min <= value <= limits.max]
    else:
        values = FLOATS if array.dtype.kind == "f" else [False, True]
    value, spoilt = draw(st.sampled_from(values)), array.copy()
    place = slice(None) if way == "all" else draw(st.integers(0, array.size - 1))
    with np.errstate(over="ignore"):
        spoilt.flat[place] = value
    return spoilt, f".flat[{':' if way == 'all' else place}] = {value}"


def _spoil_sequence(draw, sequence):
    items, kind = list(sequence), tuple if isinstance(sequence, tuple) else list
    if items and draw(st.integers(0, 3)):
        index = draw(st.integers(0, len(items) - 1))
        items[index], words = spoil(draw, items[index])
        return kind(items), f"[{index}] {words}"
    size = draw(st.sampled_from([0, 1, max(len(items) - 1, 0), len(items) + 1, 300]))
    return kind((items * size)[:size]), f"with {size} items"
