"""The options of a fit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._checks import positive, whole
from ...errors import InputError
from .path import Path, Triple

MOST_LEVELS = 10


@dataclass(frozen=True)
class Options:
    levels: int | None
    sweep: str | None
    reach: Any
    strip: int | None
    pattern: int | None
    ridge: float
    variance: float
    steer: bool

    def __post_init__(self) -> None:
        if self.levels is not None:
            whole(self.levels, "levels", most=MOST_LEVELS)
        if self.sweep is not None:
            Path.parse(self.sweep)
        if self.reach is not None:
            if np.ndim(self.reach) and np.shape(self.reach) not in ((2,), (3,)):
                raise InputError(f"reach is {self.reach!r}; give a number of cells, or one for each of (z, y, x).")
            for cells in np.ravel(self.reach).tolist():
                whole(cells, "reach", most=16)
        if self.strip is not None:
            whole(self.strip, "strip", most=32)
        if self.pattern is not None:
            whole(self.pattern, "pattern", least=0, most=16)
        positive(self.ridge, "ridge")
        if positive(self.variance, "variance") > 1:
            raise InputError(f"variance is {self.variance!r}; give a share above 0 and up to 1.")
        check_switch(self.steer, "steer")

    @property
    def reaches(self) -> Triple | None:
        """`reach` along (z, y, x)."""
        if self.reach is None:
            return None
        return (1, *np.ravel(self.reach).tolist())[-3:] if np.ndim(self.reach) else (int(self.reach),) * 3


def check_switch(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} is {value!r}; give True or False.")
    return bool(value)
