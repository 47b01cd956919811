"""Where labels go, so that none lies over another. All lengths are inches on the page."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from ..._checks import Floats


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, x: float, y: float, width: float, height: float) -> "Box":
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    def moved(self, **edges: float) -> "Box":
        return self._replace(**edges)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2


class Room:
    """A frame, and the boxes in it that are taken."""

    def __init__(self, frame: Box, taken: Iterable[Box] = ()) -> None:
        self._frame, self._taken = frame, np.reshape(list(taken), (-1, 4))

    def take(self, choices: Iterable[Box]) -> Box | None:
        """The first that is free."""
        for box in choices:
            inside = np.greater_equal(box[:2], self._frame[:2]).all() and np.less_equal(box[2:], self._frame[2:]).all()
            if inside and not ((self._taken[:, :2] < box[2:]) & (self._taken[:, 2:] > box[:2])).all(axis=1).any():
                self._taken = np.vstack([self._taken, box])
                return box
        return None


def beside(x: float, y: float, width: float, height: float, gap: float) -> list[Box]:
    """The eight places round a point, in the order that cartographers prefer."""
    sides = (1, 1), (1, -1), (-1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)
    return [Box.around(x + i * (gap + width / 2), y + j * (gap + height / 2), width, height) for i, j in sides]


def spread_out(places: Floats, gap: float, low: float, high: float) -> Floats:
    """The nearest places to these rising ones that are `gap` apart, from `low` to `high`."""
    steps = gap * np.arange(len(places))
    return np.asarray(isotonic_regression(places - steps).x.clip(low, high - steps[-1]) + steps)


def kept_apart(places: Floats, gap: float) -> list[int]:
    """The indices of the places that lie at least `gap` from each earlier one that is kept."""
    kept: list[int] = []
    for index, place in enumerate(places):
        if (abs(places[kept] - place) >= gap).all():
            kept.append(index)
    return kept


def round_below(value: float) -> float:
    """The greatest round number that is no more than `value`."""
    decade = 10 ** np.floor(np.log10(value))
    return float(
        max(step for step in (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8) if step * decade <= value * (1 + 1e-9)) * decade
    )
