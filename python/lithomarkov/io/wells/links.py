"""Finding the columns of ids whose headings are unknown, by the values that they hold."""

import re

import numpy as np
import pandas as pd

from ..._checks import Floats
from ..table import Table, is_number
from .columns import VERTICAL, numbers_if_any
from .ends import Holes
from .headings import rank
from .identity import ids_in, keys_of, spellings

_NO_IDS = ("x", "y", "ground", "total", "azimuth", "dip", "inclination", *VERTICAL)
_FRACTION = re.compile(r"-?\d*[.,]\d+")


def possible_ids(table: Table, headings: list[str]) -> dict[str, set[str]]:
    """The values of each column that is no measurement."""
    found = {name: ids_in(table, name) for name in headings if all(rank(name, role) is None for role in _NO_IDS)}
    return {name: ids for name, ids in found.items() if ids and not all(map(_FRACTION.fullmatch, ids))}


def codes_in(table: Table, heading: str) -> Holes:
    return pd.factorize(keys_of(pd.Series(spellings(table, heading)).ffill()))[0]


def shared_columns(logs: Table, headings: list[str], collars: Table) -> tuple[str, str] | None:
    """A column of the logs, and the column of the collars that holds most of its values, each about once."""
    theirs = {
        name: ids for name, ids in possible_ids(collars, collars.headings).items() if 2 * len(ids) > len(collars.frame)
    }
    fits = {}
    for own, ids in possible_ids(logs, headings).items() if theirs else ():
        for other, known in theirs.items():
            is_namesake, is_text = collars.find(own) == other, not all(map(is_number, ids))
            # Small numbers agree by chance, as those of layers do with those of the collars' rows.
            if 2 * len(ids & known) >= len(ids) and (is_namesake or is_text or _in_runs(codes_in(logs, own))):
                fits[own, other] = is_namesake, is_text, len(ids & known)
    return max(fits, key=fits.__getitem__, default=None)


def _in_runs(codes: Holes) -> bool:
    """Whether each value's rows follow each other, and some value has several."""
    runs = 1 + np.count_nonzero(np.diff(codes))
    return bool(runs == len(np.unique(codes)) < len(codes))


def hidden_ids(table: Table, holes: Holes, ends: list[str], unused: list[str], *, of_tops: bool) -> list[str]:
    """The unused columns that part what passes for one hole into several, each of which starts anew."""
    columns = [values for heading in ends if (values := numbers_if_any(table, heading)) is not None]
    if not columns or not unused:
        return []
    within, steps = np.diff(holes) == 0, np.diff(columns[0])
    forward = np.sign(np.nansum(np.sign(columns[1] - columns[0] if len(columns) == 2 else steps[within])))
    restarts = within & ((steps * forward < 0) | ((steps == 0) & of_tops))
    if not restarts.any() or (len(columns) == 2 and not _overlap(columns, holes)):
        return []
    found = []
    for heading in possible_ids(table, unused):
        codes = codes_in(table, heading)
        changes, parts = within & (np.diff(codes) != 0), holes * (codes.max() + 2) + codes
        is_repeated = 2 * len(set(codes)) <= len(codes)
        at_restarts = changes[restarts].all() and 2 * restarts.sum() >= changes.sum()
        if len(columns) == 2:  # Intervals show it in any order of the rows.
            is_id = at_restarts or (is_repeated and not _overlap(columns, parts))
        else:
            is_id = at_restarts and is_repeated and _in_runs(parts)
        if is_id:
            found.append(heading)
    return found


def _overlap(ends: list[Floats], holes: Holes) -> bool:
    """Whether the holes log clearly more than their length."""
    rows = pd.DataFrame({"hole": holes, "low": np.min(ends, axis=0), "high": np.max(ends, axis=0)})
    by_hole = rows.groupby("hole")
    return bool((rows.high - rows.low).sum() > 1.2 * (by_hole.high.max() - by_hole.low.min()).sum())
