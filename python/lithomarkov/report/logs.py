"""What the wells say by themselves."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._checks import Floats
from ..chains import quasi_independence_test
from ..chains.beds import contact_counts, ground_ends, mean_thickness, total_thickness
from ..errors import InputWarning
from ..labels import codes_of
from ..wells import Wells
from .study import Study
from .wording import counted

_SIGNIFICANT = 0.05
_MOST_LISTED = 5


def disagreeing_logs(study: Study) -> pd.DataFrame | None:
    """The few that the model finds least like their neighbours, if it says."""
    if study.wells is None or not (ranked := getattr(study.model, "disagreeing_logs", None)):
        return None
    table: pd.DataFrame = ranked(study.wells).head(_MOST_LISTED)
    table = table[table["disagreement"] > 0].drop(columns=["x", "y"], errors="ignore")
    return table if len(table) else None


@dataclass(frozen=True)
class LogSummary:
    """Arrays go by the ensemble's facies."""

    beds: pd.DataFrame  # As `Wells.beds`, with the ensemble's codes.
    wells: pd.DataFrame  # By name: x, y, top, base, logged.
    thickness: Floats
    contacts: Floats  # (lower, upper).

    @classmethod
    def of(cls, wells: Wells, study: Study) -> "LogSummary":
        codes = np.array([*codes_of(wells.facies, study.ensemble.facies, "The wells do not match the result"), -1])
        beds = wells.beds()
        beds = beds.assign(
            logged=beds.top - beds.base, **{name: codes[beds[name]] for name in ("code", "above", "below")}
        )
        table = beds.groupby("well", sort=False).agg(
            {"x": "first", "y": "first", "top": "max", "base": "min", "logged": "sum"}
        )
        count = study.ensemble.count
        return cls(beds, table, total_thickness(beds, count), contact_counts(beds, count))

    @property
    def shares(self) -> Floats:
        return np.asarray(self.thickness / self.thickness.sum())

    @property
    def bed_counts(self) -> list[int]:
        return [int(count) for count in np.bincount(self.beds.code, minlength=len(self.thickness))]

    @property
    def mean_thickness(self) -> Floats:
        return mean_thickness(self.thickness, self.contacts, ground_ends(self.beds, len(self.thickness)))

    def order_in_words(self) -> str:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # Its notes go on the page.
            test = quasi_independence_test(self.contacts)
        if not test.dof:
            return "The contacts are too few in kind to test whether the beds have an order."
        found = f"chi-squared {test.statistic:.3g} on {counted(test.dof, 'degree')} of freedom, p = {test.pvalue:.2g}"
        if test.pvalue < _SIGNIFICANT:
            outcome = "The beds have a preferred order: which comes next depends on the one below"
        else:
            outcome = "The logs do not show that the next bed depends on the one below"
        return " ".join([f"{outcome} ({found}).", *test.notes])

    def by_elevation(self, faces: Floats) -> Floats:
        """The logged length of each facies between each two elevations (slice, facies)."""
        base, logged = self.beds.base.to_numpy(), self.beds.logged.to_numpy()
        below = [np.bincount(self.beds.code, np.clip(face - base, 0, logged), len(self.thickness)) for face in faces]
        return np.diff(np.array(below, np.float64), axis=0)
