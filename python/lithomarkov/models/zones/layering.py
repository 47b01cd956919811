"""How the layers of a zone run, and so the vertical coordinate in which its model works."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._checks import Floats, one_of
from ...errors import InputError

# For each layering, whether it follows the zone's top and its base.
FOLLOWS = {"flat": (False, False), "top": (True, False), "base": (False, True), "proportional": (True, True)}


@dataclass(frozen=True)
class Layering:
    name: str
    thickness: float | None = None  # That to which proportional layers stretch the zone.

    def height(self, z: Floats, top: Floats, base: Floats) -> Floats:
        """The zone's own vertical coordinate. It rises with z, also beyond the top and the base."""
        if self.name == "flat":
            return z
        if self.name != "proportional":
            return z - (top if self.name == "top" else base)
        local = np.maximum(top - base, 0)
        share = np.clip((z - base) / np.maximum(local, 1e-12), 0, 1)
        return np.asarray(z - base + ((self.thickness or 0) - local) * share)


def for_each(given: Any, count: int, name: str) -> list[Any]:
    """One value for each zone, from one for all or a list."""
    if isinstance(given, str | Mapping) or not isinstance(given, Sequence):
        return [given] * count
    if len(given) != count:
        raise InputError(
            f"{name} lists {len(given)} for {count} zones; give one for all, or one for each from the top."
        )
    return list(given)


def layering_names(given: str | Sequence[str], count: int, top: bool, base: bool) -> tuple[list[str], list[str]]:
    """Each zone's layering, with notes. An outer zone cannot follow a `top` or a `base` that there is not."""
    names, notes = [], []
    for zone, asked in enumerate(for_each(given, count, "layering")):
        upper, lower = FOLLOWS[one_of(asked, "layering", FOLLOWS)]
        possible = upper and (top or zone > 0), lower and (base or zone < count - 1)
        names.append(next(name for name, follows in FOLLOWS.items() if follows == possible))
        if names[-1] != asked:
            lacking = "top" if upper != possible[0] else "base"
            notes.append(
                f"Zone {zone} has no {lacking}, so its layering is {names[-1]!r}, not {asked!r}; give `{lacking}`."
            )
    return names, notes
