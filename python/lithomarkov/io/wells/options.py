"""The options of `read_wells`, checked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from ..._checks import finite, one_of, positive
from ...errors import InputError
from ..spellings import METRES
from ..table import tidy
from .codes import as_texts
from .groups import Groups

VERTICALS = ("depth", "elevation", "subsea")
ANGLES = ("dip", "inclination")
OF_COLLARS = ("well", "x", "y", "ground", "total", "azimuth", *ANGLES)
OF_SURVEYS = ("well", "depth", "top", "base", "azimuth", *ANGLES)


@dataclass(frozen=True)
class Options:
    named: dict[str, str]  # From roles to headings.
    constants: dict[str, float]  # From roles to numbers that hold for every well.
    indicators: list[str]
    groups: Groups | None
    sheet: str | None
    vertical: str | None
    step: float | None
    units: str | None
    xy_units: str | None
    crs: str | None
    angles: str | None
    missing: list[str]
    exclude: list[str]
    merge_case: bool
    collar_columns: dict[str, str]
    survey_columns: dict[str, str]

    def __post_init__(self) -> None:
        choices = {"vertical": VERTICALS, "units": METRES, "xy_units": (*METRES, "degrees"), "angles": ANGLES}
        for name, allowed in choices.items():
            if getattr(self, name) is not None:
                one_of(getattr(self, name), name, allowed)
        if self.step is not None:
            positive(self.step, "step")

    @property
    def of_collars(self) -> "Options":
        """As they hold for a table of collars, to which `x`, `y` and `ground` apply as well as to the logs."""
        return replace(self, named=self.named | self.collar_columns)

    @property
    def of_surveys(self) -> "Options":
        return replace(self, named=self.survey_columns, constants={}, indicators=[])


def check_merge_case(merge_case: object) -> bool:
    if not isinstance(merge_case, bool | np.bool_):
        raise InputError(f"merge_case is {merge_case!r:.60}; give True or False.")
    return bool(merge_case)


def check_columns(columns: object, name: str, roles: tuple[str, ...]) -> dict[str, str]:
    if not isinstance(columns, Mapping | None):
        raise InputError(f"{name} is {columns!r:.60}; map roles to headings, as in {{'well': 'RegNo'}}.")
    return {one_of(role, f"A role in {name}", roles): tidy(heading) for role, heading in (columns or {}).items()}


def split_columns(given: Mapping[str, object]) -> tuple[dict[str, str], dict[str, float], list[str]]:
    """The headings that were named, the constants given in the place of headings, and the indicator columns."""
    named, constants, indicators = {}, {}, []
    for role, value in given.items():
        if isinstance(value, Real) and role in ("x", "y", "ground"):
            constants[role] = finite(value, role)
        elif role == "facies" and len(headings := as_texts(value)) != 1:
            indicators = headings
        elif value is not None:
            named[role] = headings[0] if role == "facies" else tidy(value)
    return named, constants, indicators
