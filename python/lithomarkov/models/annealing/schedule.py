"""How an annealing cools: the user's settings, and the engine's plan that is made of them."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from ..._checks import positive, whole
from ...errors import InputError, listed

UNLIMITED = 2**63 - 1
_MOST_STAGES = 10_000
_COLDEST = 1e-20  # Of the first temperature. Swaps that cost nothing could keep a stage from ever stalling.


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """The cooling of an annealing. What is left out keeps the method's own setting.

    A stage holds one temperature, at first `temperature`, in the units of the result's `objective`. It ends once
    more than `accepted` moves for each free cell were made, or else after `visits` to each, which is a stall. The
    temperature is then multiplied by `cooling`. Annealing ends after `stalls` stalls.
    """

    temperature: float | None = None
    cooling: float | None = None
    accepted: float | None = None
    visits: float | None = None
    stalls: int | None = None

    def __post_init__(self) -> None:
        for name, value in self._given().items():
            checked = whole(value, name, most=_MOST_STAGES) if name == "stalls" else positive(value, name)
            object.__setattr__(self, name, checked)
        if self.cooling is not None and self.cooling >= 1:
            raise InputError(f"cooling is {self.cooling!r}; it multiplies the temperature, so give less than 1.")

    def _given(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    def __repr__(self) -> str:
        return f"Schedule({', '.join(f'{name}={value!r}' for name, value in self._given().items())})"


def as_schedule(schedule: object) -> Schedule:
    names = [field.name for field in fields(Schedule)]
    if schedule is None:
        return Schedule()
    if isinstance(schedule, Mapping) and set(schedule) <= set(names):
        return Schedule(**schedule)
    if not isinstance(schedule, Schedule):
        raise InputError(f"schedule is {schedule!r}; give a Schedule, or a mapping with some of {listed(names)}.")
    return schedule


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A schedule in whole visits, with its rules for stopping. The engine's `Schedule` explains the fields."""

    temperature: float
    cooling: float
    cycle: int
    accepted: int
    visits: int
    stalls: int
    stages: int
    improvements: int = 0
    goal: float = -1
    warm_stages: int = 0
    budget: int = UNLIMITED


def make_plan(free: int, *schedules: Schedule, unit: float = 1, cycle: float = 1, **rest: Any) -> Plan:
    """The plan for `free` cells, in which later schedules overrule earlier ones.

    `unit` is the engine's objective where the result's is 1, and `cycle` the visits to each cell between two checks.
    """
    settings: dict[str, Any] = {"accepted": math.inf}
    for schedule in schedules:
        settings |= schedule._given()

    def in_all(each: float) -> int:
        return max(1, round(min(each * max(free, 1), UNLIMITED)))

    stages = min(_MOST_STAGES, math.ceil(math.log(_COLDEST) / math.log(settings["cooling"])))
    return Plan(
        temperature=settings["temperature"] * unit,
        cooling=settings["cooling"],
        cycle=in_all(min(cycle, settings["visits"])),
        accepted=in_all(settings["accepted"]),
        visits=in_all(settings["visits"]),
        stalls=settings["stalls"],
        **({"stages": stages} | rest),
    )
