"""From intervals along a hole to their `x`, `y`, `top` and `base`."""

import numpy as np
import pandas as pd

from ..._checks import Floats
from ...errors import InputError, listed
from ...wells import TOUCHING
from .curvature import directions, doglegs, offsets
from .notes import Notes

_DRIFT = 1.0  # How far sideways a piece of an inclined hole may run, in the unit of length.
_MOST_PIECES = 1_000_000  # Beyond this many further intervals, the pieces grow instead.


def levels_of(rows: pd.DataFrame, heading: str | None, notes: Notes) -> pd.DataFrame:
    """The points (well, depth, z) at which a column of elevations ties depths down. There may be none."""
    if heading is None or "z" not in rows:
        return pd.DataFrame({"well": [], "depth": [], "z": []})
    rows = rows[rows.z.notna()]
    if "down" in rows:
        depth = rows.down
    else:
        places = {"middle": (rows.upper + rows.lower) / 2, "top": rows.upper, "base": rows.lower}
        spread = {name: (rows.z + at).groupby(rows.well, observed=True).std().sum() for name, at in places.items()}
        place = min(spread, key=lambda name: round(spread[name], 6))
        notes.add(f"{heading!r} changes down the holes, and was read as the elevation of each interval's {place}.")
        depth = places[place]
    levels = pd.DataFrame({"well": rows.well, "depth": depth, "z": rows.z}).sort_values("depth", kind="stable")
    wells = levels.groupby("well", observed=True)
    if (wells.z.last() > wells.z.first()).mean() > 0.5:
        notes.add(f"{heading!r} rises down the holes, and was read as depth below the datum.")
        levels["z"] = -levels.z
    return levels


def placed(rows: pd.DataFrame, levels: pd.DataFrame, stations: pd.DataFrame | None, notes: Notes) -> pd.DataFrame:
    """Place depths by the elevations beside them if there are any, else by a survey, else straight below the ground."""
    rows = rows.reset_index(drop=True)
    tied = rows.well.isin(levels.well.unique()).to_numpy()
    if "ground" not in rows or rows.ground.isna().all():
        if not tied.any():
            notes.add("No ground level is given, so depths count from an elevation of 0. Set `ground` or `collars`.")
        surface = np.full(len(rows), np.nan if tied.any() else 0)
    else:
        surface = rows.ground.to_numpy()
    top, base = surface - rows.upper.to_numpy(), surface - rows.lower.to_numpy()
    if tied.any():
        points, members = levels.groupby("well", observed=True).indices, rows.groupby("well", observed=True).indices
        depth, z, upper, lower = (column.to_numpy() for column in (levels.depth, levels.z, rows.upper, rows.lower))
        for well in points.keys() & members.keys():
            known, wanted = points[well], members[well]
            top[wanted], base[wanted] = (_elevations(end[wanted], depth[known], z[known]) for end in (upper, lower))
    rows = rows.assign(top=top, base=base, surface=surface)
    lost = np.isnan(top)
    if lost.all():
        raise InputError(f"The wells {listed(rows.well.unique())} have no ground level; give it in `ground`.")
    notes.by_well("Logs without a ground level were left out", rows.well[lost].drop_duplicates())
    if stations is not None:
        free = rows[~lost & ~tied]
        if free.key.isin(stations.key[stations.depth > 0]).any():
            notes.by_well(
                "Holes without a survey count as vertical", free.well[~free.key.isin(stations.key)].drop_duplicates()
            )
        inclined = rows.key.isin(stations.key[stations.inclination > 0])
        notes.by_well(
            "Surveys were not used where the logs give elevations", rows.well[inclined & tied].drop_duplicates()
        )
        inclined &= ~tied & ~lost
        rows = pd.concat([rows[~inclined & ~lost], *_along_surveys(rows[inclined], stations, notes)])
        rows = rows.iloc[np.argsort(rows.well.cat.codes, kind="stable")]
    elif lost.any():
        rows = rows[~lost]
    level = (rows.top - rows.base).abs() <= TOUCHING
    notes.by_well("Level stretches of holes have no thickness, and were left out", rows.well[level].drop_duplicates())
    return rows.assign(top=np.maximum(rows.top, rows.base), base=np.minimum(rows.top, rows.base))[~level]


def _elevations(depths: Floats, known: Floats, z: Floats) -> Floats:
    """Interpolate between known points, and go on vertically beyond them."""
    return np.interp(depths, known, z + known) - depths


def _along_surveys(rows: pd.DataFrame, stations: pd.DataFrame, notes: Notes) -> list[pd.DataFrame]:
    """Cut each interval into pieces that are short enough to have one x and y."""
    if rows.empty:
        return []
    rows = rows.astype({"key": object})
    repeated = stations.duplicated(["key", "depth"])
    notes.by_well("Of survey stations at one depth, the first was kept", stations.well[repeated].str.strip())
    stations = stations[~repeated].sort_values("depth", kind="stable")
    tilt = np.sin(np.radians(stations.inclination.groupby(stations.key).max().clip(upper=90)))
    drift = (rows.lower - rows.upper).to_numpy() * tilt[rows.key].to_numpy()
    count = np.ceil(drift / max(_DRIFT, drift.sum() / _MOST_PIECES)).clip(1).astype(np.intp)
    rows = rows.iloc[np.repeat(np.arange(len(rows)), count)]
    piece, share = np.arange(len(rows)) - np.repeat(count.cumsum() - count, count), np.repeat(1 / count, count)
    upper, lower = rows.upper.to_numpy(), rows.lower.to_numpy()
    depths = upper[:, None] + (lower - upper)[:, None] * share[:, None] * (piece[:, None] + [0, 0.5, 1])

    points = np.empty((len(rows), 3, 3))  # Piece; its start, middle and end; east, north and down.
    surveys = stations.groupby("key").indices
    along, tangents = (
        stations.depth.to_numpy(),
        directions(stations.inclination.to_numpy(), stations.azimuth.to_numpy()),
    )
    for key, members in rows.groupby("key").indices.items():
        own = surveys[key]
        if (doglegs(tangents[own[:-1]], tangents[own[1:]]) > np.radians(179)).any():
            raise InputError(
                f"The survey of {rows.well.iloc[members[0]]!r} turns right round; check its angles' signs."
            )
        points[members] = offsets(along[own], tangents[own], depths[members].ravel()).reshape(-1, 3, 3)
    return [
        rows.assign(
            x=rows.x + points[:, 1, 0],
            y=rows.y + points[:, 1, 1],
            top=rows.surface - points[:, 0, 2],
            base=rows.surface - points[:, 2, 2],
        )
    ]
