"""The options of the two annealing models, checked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..._checks import one_of, positive, whole
from ...errors import InputError
from .schedule import Schedule, as_schedule

Lags = Iterable[int] | Mapping[str, Iterable[int]]
ScheduleLike = Schedule | Mapping[str, float]
_MOST_LAGS = 256


@dataclass(frozen=True, kw_only=True)
class _Options:
    paper: bool
    schedule: Schedule
    budget: int | None

    def __post_init__(self) -> None:
        self._check("paper", _flag)
        self._check("budget", _unless_none(whole))
        self._check("schedule", lambda schedule, _: as_schedule(schedule))

    def _check(self, name: str, check: Any) -> None:
        object.__setattr__(self, name, check(getattr(self, name), name))

    def to_json(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)} | {"schedule": self.schedule._given()}

    def describe(self) -> str:
        return ", ".join(
            f"{name}={value!r}" for name, value in self.to_json().items() if value not in (None, {}, False)
        )


@dataclass(frozen=True, kw_only=True)
class MarkovOptions(_Options):
    lags: Any
    strategy: str
    wrap: bool
    data_weight: float | None
    tolerance: float | None
    significance: float | None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("lags", _unless_none(_lags))
        self._check("strategy", lambda value, name: one_of(value, name, ("improve", "anneal", "anneal+improve")))
        self._check("wrap", _flag)
        for name in ("data_weight", "tolerance", "significance"):
            self._check(name, _unless_none(positive))
        if self.significance is not None and self.significance >= 1:
            raise InputError(f"significance is {self.significance:g}; give a level below 1, such as 0.05.")
        if self.data_weight is not None and not 1 <= self.data_weight <= 1e3:
            raise InputError(f"data_weight is {self.data_weight:g}; give 1 to 1000. The paper's is 5.")

    def lags_along(self, axis: str) -> list[int] | None:
        """None leaves them to the chain and the grid."""
        lags: list[int] | None = self.lags.get(axis) if isinstance(self.lags, dict) else self.lags
        return [1] if lags is None and self.paper else lags


@dataclass(frozen=True, kw_only=True)
class PatternOptions(_Options):
    grids: int | None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("grids", _unless_none(lambda value, name: whole(value, name, most=8)))


def _unless_none(check: Any) -> Any:
    return lambda value, name: None if value is None else check(value, name)


def _flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} is {value!r}; give True or False.")
    return bool(value)


def _lags(lags: object, name: str) -> list[int] | dict[str, list[int]]:
    if isinstance(lags, Mapping):
        return {one_of(axis, "An axis in lags", list("xyz")): _lag_list(own) for axis, own in lags.items()}
    return _lag_list(lags)


def _lag_list(lags: Any) -> list[int]:
    lags = [lags] if isinstance(lags, int) else lags
    if isinstance(lags, str) or not hasattr(lags, "__len__") or not 0 < len(lags) <= _MOST_LAGS:
        raise InputError(f"lags is {lags!r}; give a list of 1 to {_MOST_LAGS} distances in cells, such as [1, 2, 4].")
    return sorted({whole(lag, "A lag", most=2**31) for lag in lags})
