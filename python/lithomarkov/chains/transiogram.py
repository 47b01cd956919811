"""A measured transiogram (Carle & Fogg 1996)."""

from dataclasses import dataclass

import numpy as np

from .._checks import Floats
from ..labels import Label
from .display import Part, Shown, Table, numbers
from .flux import by_row


@dataclass(frozen=True, eq=False, repr=False)
class Transiogram(Shown):
    """Counts of `pairs` (lag, from, to) whose mean distances are `lags`, starting at 0."""

    facies: list[Label]
    lags: Floats
    pairs: Floats

    @property
    def probabilities(self) -> Floats:
        """Transition probabilities (lag, from, to); NaN where no pair starts in a facies."""
        return by_row(self.pairs, np.nan)

    @property
    def proportions(self) -> Floats:
        return by_row(self.pairs[0].sum(axis=1))

    def _parts(self) -> list[Part]:
        staying = np.diagonal(self.probabilities, axis1=1, axis2=2).T
        columns = {"lag": numbers(self.lags), "pairs": numbers(self.pairs.sum(axis=(1, 2)), ",.0f")}
        columns |= {f"in {label}": numbers(curve, ".3f") for label, curve in zip(self.facies, staying, strict=True)}
        return [Table(columns, f"Transiogram of {len(self.facies)} facies; the chance of being in the same one again:")]
