"""The unilateral path of section 2."""

from dataclasses import dataclass
from typing import Self

from ...errors import InputError

Triple = tuple[int, ...]  # (z, y, x)


@dataclass(frozen=True)
class Path:
    """`order` has the axes from the slowest to the fastest, and `falling` those that the path runs against.

    On a finer level, the cells at even positions along the axis `halved` come from the level before.
    """

    order: Triple
    falling: frozenset[int] = frozenset()
    halved: int | None = None

    @classmethod
    def parse(cls, sweep: object, halved: int | None = None) -> Self:
        """From text such as "+x-y": the fastest axis first. Axes that are left out come last, and rise."""
        text = sweep.replace(" ", "").lower() if isinstance(sweep, str) else ""
        signs, names = text[::2], text[1::2]
        if not (text and len(signs) == len(set(names) & set("xyz")) and set(signs) <= set("+-") and len(text) % 2 == 0):
            raise InputError(f"sweep is {sweep!r}; give each axis a sign, the fastest first, as in '+x+y' or '-y+x-z'.")
        axes = ["zyx".index(name) for name in dict.fromkeys(names + "xyz")]
        return cls(tuple(axes[::-1]), frozenset(axes[at] for at, sign in enumerate(signs) if sign == "-"), halved)

    def __str__(self) -> str:
        return "".join("+-"[axis in self.falling] + "zyx"[axis] for axis in self.order[::-1])

    def offset(self, steps: dict[int, int]) -> Triple:
        """From steps in the direction of the path along some axes."""
        return tuple(steps.get(axis, 0) * (-1 if axis in self.falling else 1) for axis in range(3))

    def is_behind(self, offset: Triple) -> bool:
        """Whether that neighbour has been drawn when the path reaches a cell."""
        if self.halved is not None and offset[self.halved] % 2:
            return True
        return next(((offset[axis] < 0) != (axis in self.falling) for axis in self.order if offset[axis]), False)
