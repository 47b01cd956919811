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


def levels_of(rows: pd.DataFrame, headings: dict[str, str], notes: Notes) -> pd.DataFrame:
    """The points (well, depth, z) at which elevations or true vertical depths tie depths down. There may be none."""
    parts = [_of_elevations(rows[rows.z.notna()], headings["z"], notes)] if "z" in rows else []
    if "tvd" in rows:
        rows = rows[rows.tvd.notna()]
        down = rows.tvd * np.sign(rows.tvd.groupby(rows.source).transform("sum"))
        z = (rows.ground if _has_ground(rows) else 0) - down
        parts.append(pd.DataFrame({"well": rows.well, "depth": rows.down, "z": z, "from_ground": True}).dropna())
    if not parts:
        return pd.DataFrame({"well": [], "depth": [], "z": [], "from_ground": []})
    return pd.concat(parts).sort_values("depth", kind="stable").drop_duplicates(["well", "depth"])


def _of_elevations(rows: pd.DataFrame, heading: str, notes: Notes) -> pd.DataFrame:
    if "down" in rows:
        depth = rows.down
        z = rows.z * _upward(rows, depth, heading, notes)
    else:
        places = {"middle": (rows.upper + rows.lower) / 2, "top": rows.upper, "base": rows.lower}
        z = rows.z * _upward(rows, rows.upper, heading, notes)
        spread = {name: (z + at).groupby(rows.well, observed=True).std().sum() for name, at in places.items()}
        place = min(spread, key=lambda name: round(spread[name], 6))
        notes.add(f"{heading!r} changes down the holes, and was read as the elevation of each interval's {place}.")
        depth = places[place]
    return pd.DataFrame({"well": rows.well, "depth": depth, "z": z, "from_ground": False})


def _upward(rows: pd.DataFrame, depth: "pd.Series[float]", heading: str, notes: Notes) -> Floats:
    """For each row, -1 if its table's `z` rises down most holes, and otherwise 1."""
    wells = rows.iloc[np.argsort(depth.to_numpy(), kind="stable")].groupby(["source", "well"], observed=True).z
    rises = (wells.last() > wells.first()).groupby("source").mean() > 0.5
    if rises.any():
        notes.add(f"{heading!r} rises down the holes, and was read as depth below the datum.")
    return np.where(rises.reindex(rows.source), -1.0, 1.0)


def _has_ground(rows: pd.DataFrame) -> bool:
    return "ground" in rows and bool(rows.ground.notna().any())


def placed(rows: pd.DataFrame, levels: pd.DataFrame, stations: pd.DataFrame | None, notes: Notes) -> pd.DataFrame:
    """Place depths by the elevations beside them if there are any, else by a survey, else straight below the ground."""
    rows = rows.reset_index(drop=True)
    tied = rows.well.isin(levels.well.unique()).to_numpy()
    if _has_ground(rows):
        rows = rows.assign(surface=_one_ground_a_hole(rows, notes))
    else:
        from_zero = levels.from_ground.all()
        if from_zero:
            notes.add("No ground level is given, so depths count from an elevation of 0. Set `ground` or `collars`.")
        rows = rows.assign(surface=0.0 if from_zero else np.nan)
    lost = rows.surface.isna().to_numpy() & ~tied
    if lost.all():
        raise InputError(f"The wells {listed(rows.well.unique())} have no ground level; give it in `ground`.")
    notes.by_well(
        "Logs without a ground level were left out",
        rows.well[lost].drop_duplicates(),
        "Set `fill_ground` to 'neighbours' or to a DEM to keep them.",
    )
    rows = rows.assign(top=rows.surface - rows.upper, base=rows.surface - rows.lower)
    if stations is not None:
        free = rows[~lost & ~tied]
        if free.key.isin(stations.key[stations.depth > 0]).any():
            notes.by_well(
                "Holes without a survey count as vertical", free.well[~free.key.isin(stations.key)].drop_duplicates()
            )
        inclined = rows.key.isin(stations.key[stations.inclination > 0]) & ~lost
        # Where the rows have their own x and y, the survey would move them a second time.
        places = rows[inclined & tied].groupby("well", observed=True)[["x", "y"]].nunique().max(axis=1)
        notes.by_well("Surveys were not used where the logs give x, y and z", places.index.to_series()[places > 1])
        inclined &= ~rows.well.isin(places.index[places > 1])
        rows = pd.concat([rows[~inclined & ~lost], *_along_surveys(rows[inclined], stations, notes)])
        rows = rows.iloc[np.argsort(rows.well.cat.codes, kind="stable")]
    elif lost.any():
        rows = rows[~lost]
    if tied.any():
        rows = _tied(rows, levels)
    level = (rows.top - rows.base).abs() <= TOUCHING
    notes.by_well("Level stretches of holes have no thickness, and were left out", rows.well[level].drop_duplicates())
    return rows.assign(top=np.maximum(rows.top, rows.base), base=np.minimum(rows.top, rows.base))[~level]


def _one_ground_a_hole(rows: pd.DataFrame, notes: Notes) -> "pd.Series[float]":
    """Depths that count from different levels would part or overlap. Each file of a well may have its own."""
    if not ((rows.well.cat.codes.diff() == 0) & (rows.ground.diff().abs() > TOUCHING)).any():
        return rows.ground
    first = rows.groupby(["source", "well", "x", "y"], observed=True).ground.transform("first")
    notes.by_well(
        "The ground level changes down a hole, and that of its highest row was taken",
        rows.well[(rows.ground - first).abs() > TOUCHING].drop_duplicates(),
        "If the rows are of different holes, set `well` to the column that tells them apart.",
    )
    return first


def _tied(rows: pd.DataFrame, levels: pd.DataFrame) -> pd.DataFrame:
    points, members = levels.groupby("well", observed=True).indices, rows.groupby("well", observed=True).indices
    depth, z, upper, lower = (column.to_numpy() for column in (levels.depth, levels.z, rows.upper, rows.lower))
    top, base = rows.top.to_numpy(copy=True), rows.base.to_numpy(copy=True)
    for well in points.keys() & members.keys():
        known, wanted = points[well], members[well]
        ends = _elevations(np.r_[upper[wanted], lower[wanted]], depth[known], z[known])
        top[wanted], base[wanted] = ends.reshape(2, -1)
    return rows.assign(top=top, base=base)


def _elevations(depths: Floats, known: Floats, z: Floats) -> Floats:
    """Interpolate between known points. Beyond them the hole keeps the slope of as long a stretch within them."""
    found = np.interp(depths, known, z)
    for end, beyond in ((0, np.minimum(depths - known[0], 0)), (-1, np.maximum(depths - known[-1], 0))):
        inner = np.clip(known[end] - beyond[abs(beyond).argmax()], known[0], known[-1])
        slope = (np.interp(inner, known, z) - z[end]) / (inner - known[end]) if inner != known[end] else -1.0
        found += beyond * np.clip(slope, -1, 1)
    return found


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
            upper=depths[:, 0],
            lower=depths[:, 2],
            top=rows.surface - points[:, 0, 2],
            base=rows.surface - points[:, 2, 2],
        )
    ]
