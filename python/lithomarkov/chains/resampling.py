"""Confidence intervals by resampling whole wells."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from .._checks import Floats, finite, whole
from ..errors import InputError, warn
from ..labels import Label
from .beds import mean_thickness
from .display import Part, Shown, Table, numbers
from .drawing import Seed, generator
from .flux import by_row
from .lines import Lines

ENOUGH_WELLS = 10


@dataclass(frozen=True, eq=False, repr=False)
class Confidence(Shown):
    """Each array holds the lower bounds and then the upper ones, along its first axis."""

    level: float
    facies: list[Label]
    proportions: Floats
    mean_lengths: Floats
    probabilities: Floats
    embedded: Floats

    def _parts(self) -> list[Part]:
        columns = {"proportion": spans(self.proportions, ".3f"), "mean length": spans(self.mean_lengths, ".3g")}
        return [Table({"facies": self.facies, **columns}, f"Confidence intervals of {100 * self.level:g} %")]


def spans(bounds: Floats, form: str) -> list[str]:
    return [" to ".join(numbers(pair, form)) if np.isfinite(pair).all() else "-" for pair in bounds.T]


def resample_wells(lines: Lines, hit: pd.DataFrame, downward: bool, level: float, n: int, rng: Seed) -> Confidence:
    if not 0 < finite(level, "level") < 1:
        raise InputError(f"level is {level!r}; give a share between 0 and 1, such as 0.95.")
    beds, count = lines.beds, len(lines.facies)
    n, present = whole(n, "n", least=20, most=200_000_000 // count**2), np.unique(beds.well)
    if len(present) < 2:
        raise InputError("There is only one well to resample; give at least two.")
    if len(present) < ENOUGH_WELLS:
        warn([f"Resampling only {len(present)} wells makes the confidence intervals too narrow."])

    def by_well(rows: pd.DataFrame, column: "pd.Series[int]", amount: object) -> sparse.csr_array:
        values = np.broadcast_to(np.asarray(amount, np.float64), len(rows))
        return sparse.csr_array((values, (column, np.searchsorted(present, rows.well))), (count**2, len(present)))

    hit = hit.assign(above=np.where(hit.run == hit.run.shift(-1), np.roll(hit.code, -1), -1))
    touching, stepping = beds[beds.above >= 0], hit[hit.above >= 0]
    tables = [
        by_well(beds, beds.code, beds.top - beds.base),
        by_well(touching, touching.code * count + touching.above, 1),
        by_well(stepping, stepping.code * count + stepping.above, 1)
        + by_well(hit, hit.code * (count + 1), hit.samples - 1),
        by_well(beds, beds.code, lines.ends_at_ground),
    ]
    stacked, random = sparse.vstack(tables, format="csr"), generator(rng)
    drawn = (np.bincount(random.integers(len(present), size=len(present)), minlength=len(present)) for _ in range(n))
    sums = np.array([stacked @ times for times in drawn]).reshape(n, 4, count, count)
    thickness = sums[:, 0, 0]
    contacts, steps = (sums[:, table].swapaxes(1, 2) if downward else sums[:, table] for table in (1, 2))
    lengths = mean_thickness(thickness, contacts, sums[:, 3, 0])
    estimates = by_row(thickness), lengths, by_row(steps, np.nan), by_row(contacts, np.nan)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # What no resampling holds stays NaN.
        bounds = [np.nanquantile(values, [(1 - level) / 2, (1 + level) / 2], axis=0) for values in estimates]
    return Confidence(level, list(lines.facies), *bounds)
