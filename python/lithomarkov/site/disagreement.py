"""The logs that disagree most with those around them."""

import numpy as np
import pandas as pd

from ..errors import InputError
from ..labels import MISSING
from ..wells import Wells
from .boreholes import Boreholes
from .random_trend.layering import FLAT, GROUND, Samples

_SAMPLES_A_HOLE = 100
_QUORUM = 2


def disagreeing_logs(wells: Wells) -> pd.DataFrame:
    if not isinstance(wells, Wells):
        raise InputError(f"wells is a {type(wells).__name__}; give what read_wells returned.")
    holes = Boreholes.of(wells)
    datums = np.column_stack([np.zeros(len(holes)), holes.collars])
    samples = Samples(holes, holes.places, datums, holes.depth / _SAMPLES_A_HOLE)
    beside = samples.beside(samples.best_layering([FLAT, GROUND]))
    votes = np.column_stack([(beside == code).sum(axis=1) for code in range(len(holes.facies))])
    agreed = (votes.max(axis=1) >= _QUORUM) & (2 * votes.max(axis=1) > (beside != MISSING).sum(axis=1))
    lengths = {"compared": agreed, "differing": agreed & (votes.argmax(axis=1) != samples.codes)}
    table = pd.DataFrame(
        {name: np.bincount(samples.column, own, len(holes)) * samples.step for name, own in lengths.items()}
    )
    table = table.assign(well=holes.names, x=holes.places[:, 0], y=holes.places[:, 1])
    table = table.groupby("well", sort=False).agg({"x": "mean", "y": "mean", "compared": "sum", "differing": "sum"})
    # One more bed that agrees keeps a short comparison from heading the list.
    table["disagreement"] = table.differing / (table.compared + holes.bed)
    return table.sort_values("disagreement", ascending=False, kind="stable").reset_index()
