"""The column of units at a site, as users see it."""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd

from ..._progress import Progress, stages
from ...errors import InputError
from ...labels import Label
from ...wells import Wells
from .chain import bases
from .finding import STAGES, found_in
from .stratigraphy import Stratigraphy


class Strata:
    """Stratigraphic units in a fixed order, with their picks in the logs and the surfaces between them.

    Make them with `Strata.fit`, and give them to `MarkovField.fit`.

    Attributes
    ----------
    units : list of str
        From the top down.
    picks : DataFrame
        The base of each unit in each well.
    proportions : DataFrame
        Of each facies (columns) in each unit (rows).
    """

    def __init__(self, stratigraphy: Stratigraphy) -> None:
        if not isinstance(stratigraphy, Stratigraphy):
            raise InputError("Make strata with Strata.fit(wells).")
        self.stratigraphy = stratigraphy

    @classmethod
    def fit(
        cls,
        wells: Wells,
        *,
        units: int | Sequence[str] | None = None,
        picks: pd.DataFrame | None = None,
        progress: Progress = None,
    ) -> Self:
        """Find the units, their order and their picks.

        Parameters
        ----------
        wells : Wells
            If their intervals name a `stratum`, those are the units.
        units : int or sequence of str, optional
            How many units to find from the facies, or their names from the top down. By default, as many as the
            logs support, which may be one.
        picks : DataFrame, optional
            A table like `picks`, of which `well`, `unit` and `base` are read. They are honoured, and rows that are
            left out are inferred.
        progress : bool or callable, optional
            As in `Model.simulate`.
        """
        if not isinstance(wells, Wells):
            raise InputError(f"Strata.fit takes Wells, not {type(wells).__name__}; make them with read_wells.")
        with stages(progress, STAGES, "Finding the units") as advance:
            return cls(found_in(wells, advance, units, picks))

    @property
    def units(self) -> list[str]:
        return list(self.stratigraphy.units)

    @property
    def facies(self) -> list[Label]:
        return list(self.stratigraphy.holes.facies)

    @property
    def notes(self) -> list[str]:
        return list(self.stratigraphy.notes)

    @property
    def proportions(self) -> pd.DataFrame:
        return pd.DataFrame(self.stratigraphy.proportions, pd.Index(self.units, name="unit"), self.facies)

    @property
    def picks(self) -> pd.DataFrame:
        """A row for each well and unit: the elevation of its `base`, its logged `thickness`, and the pick's `spread`.

        The base is NaN below the hole. Where a unit is absent, its base is that of the unit above.
        """
        parts, count = self.stratigraphy.parts, len(self.units)
        well, names = pd.factorize(np.array(parts.names, object))
        base, thickness = np.full((len(names), count), np.inf), np.zeros((len(names), count))
        np.minimum.at(base, (well[parts.column], parts.units), parts.base)
        np.add.at(thickness, (well[parts.column], parts.units), parts.top - parts.base)
        by_well = pd.DataFrame({"top": parts.tops, "end": parts.ends}).groupby(well)
        base = np.minimum(bases(base), by_well.top.max().to_numpy()[:, None])
        base[base <= by_well.end.min().to_numpy()[:, None]] = np.nan
        levels = np.concatenate([one.picked.levels for one in (self.stratigraphy, *self.stratigraphy.others)])
        seen = bases(levels).clip(parts.ends[:, None], parts.tops[:, None])
        spread = pd.DataFrame(np.pad(seen.std(axis=0), ((0, 0), (0, 1)))).groupby(well).max().to_numpy()
        x, y = parts.places[np.unique(well, return_index=True)[1]].repeat(count, axis=0).T
        found = {"base": base, "thickness": thickness, "spread": np.where(np.isnan(base), np.nan, spread.round(3))}
        labels = {"well": names.repeat(count), "x": x, "y": y, "unit": self.units * len(names)}
        return pd.DataFrame(labels | {name: values.ravel() for name, values in found.items()})

    def __repr__(self) -> str:
        parts = self.stratigraphy.parts
        logged = pd.Series(parts.top - parts.base).groupby([parts.units, np.array(parts.names)[parts.column]]).sum()
        present = logged.groupby(level=0).agg(["count", "mean"])
        present, width = present.reindex(range(len(self.units)), fill_value=0), max(4, *map(len, self.units))
        lines = ["Strata, from the top down", f"  {'unit':<{width}}  wells  thickness  facies"]
        for (name, shares), (wells, thickness) in zip(self.proportions.iterrows(), present.to_numpy(), strict=True):
            chief = shares[shares >= 0.005].sort_values(ascending=False, kind="stable")
            facies = ", ".join(f"{label} {share:.0%}" for label, share in chief.items())
            lines.append(f"  {name!s:<{width}}  {wells:5.0f}  {thickness:9.3g}  {facies}")
        return "\n".join(lines)
