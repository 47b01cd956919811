"""Facies labels, and the codes that stand for them in cells."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import Floats, floats
from .errors import InputError, listed

Label = str | int
Cells = NDArray[np.uint8]
ByFacies = ArrayLike | Sequence[float | None] | Mapping[Any, float | None]

MISSING = 255
MAX_FACIES = 64
MANY_FACIES = 20  # More are a logger's raw codes, whose transitions are too many for logs to show or a page to hold.


def as_label(value: object) -> Label:
    """Text as it is, and a whole number as an int."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer()):
        return int(value if isinstance(value, Integral) else float(value))
    raise InputError(f"{value!r} cannot name a facies; use text or a whole number.")


def check_labels(facies: Iterable[object] | None, count: int | None = None) -> tuple[Label, ...]:
    """The labels of `count` facies; 0, 1, 2, ... if none are given."""
    if facies is None:
        facies = range(count or 0)
    if not isinstance(facies, Iterable):
        raise InputError(f"facies is {facies!r}; give a list of labels.")
    labels = tuple(as_label(label) for label in facies)
    if count is not None and len(labels) != count:
        raise InputError(f"There are {len(labels)} labels ({listed(labels)}) for {count} facies; give one for each.")
    if repeated := [text for text, times in Counter(map(str, labels)).items() if times > 1]:
        raise InputError(f"The label {listed(repeated)} stands for more than one facies; give each its own.")
    return labels


def check_count(facies: Sequence[Label]) -> None:
    """Refuse facies that are too few or too many to model."""
    if len(facies) < 2:
        found = f"only one facies, {facies[0]!r}" if facies else "no facies"
        raise InputError(f"There is {found}; a model needs at least two. Check the facies column and its groups.")
    if len(facies) > MAX_FACIES:
        raise InputError(
            f"There are {len(facies)} facies ({listed(facies, 4)}); a model has at most {MAX_FACIES}. "
            "Merge them with `groups`, or check the facies column."
        )


def codes_of(labels: Iterable[object], facies: Sequence[Label], name: str) -> list[int]:
    """Where each label stands in `facies`. The number 3 and the text "3" are one label."""
    if not isinstance(labels, Iterable):
        raise InputError(f"{name} is {labels!r:.80}; give a list of labels.")
    index = {str(label): code for code, label in enumerate(facies)}
    wanted = [as_label(label) for label in labels]
    if unknown := [label for label in wanted if str(label) not in index]:
        raise InputError(f"{name}: no facies is called {listed(unknown)}; use {listed(facies, 16)}.")
    return [index[str(label)] for label in wanted]


def by_facies(values: ByFacies, facies: Sequence[Label], name: str, *, allow_nan: bool = False) -> Floats:
    """One number for each facies, from a list in their order or a mapping from labels."""
    if hasattr(values, "items"):
        given = dict(values.items())
        found = dict(zip(codes_of(given, facies, name), given.values(), strict=True))
        if not allow_nan and (absent := [label for code, label in enumerate(facies) if code not in found]):
            raise InputError(f"{name} has no value for {listed(absent)}; give one for each facies.")
        values = [found.get(code) for code in range(len(facies))]
    numbers = floats(values, name, allow_nan=allow_nan)
    if numbers.shape != (len(facies),):
        raise InputError(f"{name} has {numbers.size} values; give a list with one for each of {listed(facies)}.")
    return numbers


def check_proportions(values: ByFacies, facies: Sequence[Label]) -> tuple[Floats, list[str]]:
    """Shares that add up to 1, from fractions or percentages, with a note if rounding had to be mended."""
    shares = by_facies(values, facies, "proportions")
    if (shares < 0).any():
        raise InputError(f"The proportion of {facies[int(shares.argmin())]!r} is {shares.min():g}; give 0 or more.")
    total = shares.sum()
    error = min(abs(total - 1), abs(total / 100 - 1))
    if error > 0.025:
        raise InputError(f"The proportions add up to {total:g}; make them add up to 1, or to 100.")
    return shares / total, [f"The proportions added up to {total:g}, and were rescaled."] if error > 1e-6 else []
