"""Wells as vertical runs of beds, which is how strata and the random trend read them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .._checks import Floats, floats
from ..errors import InputError
from ..grids.collars import ground_error
from ..grids.grid import Grid
from ..grids.surface import Surface, ground_of, surface_from_json, surface_to_json
from ..labels import MISSING, Cells, Label, check_labels, codes_of
from ..wells import TOUCHING, Wells
from .logs import columns_of

Indices = NDArray[np.intp]

_OF_BEDS = "top", "base", "codes", "units"
_MOST_PIECES_A_BED = 200
_FARTHEST = 10  # Depths of a hole.
_FENCE = 9  # Median departures, which is six standard deviations.


@dataclass(frozen=True, eq=False)
class Boreholes:
    """A vertical well is one column, and an inclined one a few. Beds run column by column, from the top down."""

    facies: tuple[Label, ...]
    names: tuple[str, ...]  # The well of each column.
    places: Floats  # (column, 2)
    ground: Surface
    column: Indices  # Of each bed.
    top: Floats
    base: Floats
    codes: Cells
    units: Cells  # The unit that the log names, or MISSING.

    @classmethod
    def of(cls, wells: Wells, facies: Sequence[Label] | None = None, units: Cells | None = None) -> Self:
        """`units` numbers the unit of each interval."""
        table, facies = wells.intervals, tuple(wells.facies if facies is None else facies)
        codes = np.array(codes_of(wells.facies, facies, "The wells do not match the model"), np.uint8)[wells.codes]
        units = np.full(len(table), MISSING, np.uint8) if units is None else units
        where, top, base = table[["x", "y"]].to_numpy(), table.top.to_numpy(), table.base.to_numpy()
        column = columns_of(table.well.factorize()[0], where)
        first = np.unique(column, return_index=True)[1]
        shifts = (where - where[first][column]).T * (top - base)
        places = where[first] + (np.array([np.bincount(column, s) for s in shifts]) / np.bincount(column, top - base)).T
        order = np.argsort(column, kind="stable")
        column, top, base, codes, units = column[order], top[order], base[order], codes[order], units[order]
        # A hole that turns level passes an elevation more than once; the first passage stands.
        reached = pd.Series(base).groupby(column).cummin().groupby(column).shift(fill_value=np.inf).to_numpy()
        top = np.minimum(top, reached)
        kept = top > base
        column, top, base, codes, units = column[kept], top[kept], base[kept], codes[kept], units[kept]
        same = (np.diff(column) == 0) & (np.diff(codes) == 0) & (np.diff(units) == 0)
        starts = np.flatnonzero(np.r_[True, ~(same & (base[:-1] - top[1:] <= TOUCHING))])
        beds = column[starts], top[starts], base[np.r_[starts[1:], len(base)] - 1], codes[starts], units[starts]
        return cls(facies, tuple(table.well.to_numpy()[first]), places, ground_of(wells), *beds)

    @classmethod
    def in_cells(cls, grid: Grid, hard: Cells, like: "Boreholes") -> Self | None:
        """The known cells of those columns of a grid through which none of `like` passes.

        A cell thicker than a hole is deep, or far above or below all holes, is no log of their site.
        """
        reach = _FARTHEST * like.depth
        near_logs = (grid.dz <= like.depth) & (like.base.min() - reach < grid.z) & (grid.z < like.top.max() + reach)
        if not near_logs.all():
            hard = np.where(near_logs[:, None, None], hard, np.uint8(MISSING))
        known = (hard != MISSING).any(axis=0)
        i, j = ((np.array(grid.from_world(*like.places.T)).T - grid.origin[:2]) / [grid.dx, grid.dy]).T
        # An inclined hole, or one on a face between two columns, also fills cells beside its own.
        near = KDTree(np.column_stack([j, i])).query(np.argwhere(known) + 0.5, p=np.inf)[0]
        rows, columns = np.argwhere(known)[near > 0.5 + 1e-6].T
        if not rows.size:
            return None
        codes = hard[::-1, rows, columns].T
        first = np.flatnonzero(np.diff(codes.astype(np.int16), prepend=-1))
        sizes, kept = np.diff(first, append=codes.size), codes.flat[first] != MISSING
        column, layer = np.divmod(first[kept], grid.nz)
        top, base = (grid.origin[2] + (grid.nz - cells) * grid.dz for cells in (layer, layer + sizes[kept]))
        places = np.column_stack(grid.to_world(grid.x[columns], grid.y[rows]))
        beds = column, top, base, codes.flat[first[kept]], np.full(len(top), MISSING, np.uint8)
        return cls(like.facies, tuple(f"cells {at}" for at in range(len(places))), places, like.ground, *beds)

    def __len__(self) -> int:
        return len(self.places)

    @cached_property
    def starts(self) -> Indices:
        """The first bed of each column, and the number of beds."""
        return np.searchsorted(self.column, np.arange(len(self) + 1))

    @property
    def tops(self) -> Floats:
        return self.top[self.starts[:-1]]

    @property
    def ends(self) -> Floats:
        return self.base[self.starts[1:] - 1]

    @cached_property
    def collars(self) -> Floats:
        """The ground at each column: the top of its log, unless that lies far from the ground around it."""
        ground = self.ground(*self.places.T)
        return np.where(abs(self.tops - ground) <= _FENCE * np.median(abs(self.tops - ground)), self.tops, ground)

    @cached_property
    def ground_error(self) -> Callable[[Floats], Floats]:
        return ground_error(self.places, self.collars)

    @cached_property
    def depth(self) -> float:
        """How deep the holes go: those that log half of all the length are at least as deep."""
        depths = np.sort(self.tops - self.ends)
        return float(depths[np.searchsorted(depths.cumsum(), depths.sum() / 2)])

    @cached_property
    def bed(self) -> float:
        """The mean thickness of a bed."""
        return float((self.top - self.base).mean())

    @cached_property
    def extent(self) -> float:
        """The width of the site, which a few stray holes do not stretch."""
        distances = np.hypot(*(self.places - np.median(self.places, axis=0)).T)
        return float(2 * np.quantile(distances, 0.95)) or float(2 * distances.max()) or self.depth

    @cached_property
    def spacings(self) -> Floats:
        """The distance from each drilled place to the next."""
        places = np.unique(self.places, axis=0)
        return np.asarray(KDTree(places).query(places, [2])[0]).ravel().clip(self.extent * 1e-4, self.extent)

    @cached_property
    def proportions(self) -> Floats:
        lengths = np.bincount(self.codes, self.top - self.base, len(self.facies))
        return np.asarray(lengths / lengths.sum())

    def select(self, columns: Indices) -> Self:
        """Some columns, whose numbers must rise."""
        kept = np.isin(self.column, columns)
        beds = {name: getattr(self, name)[kept] for name in _OF_BEDS}
        names, column = tuple(self.names[one] for one in columns), np.searchsorted(columns, self.column[kept])
        return replace(self, names=names, places=self.places[columns], column=column, **beds)

    def matches(self, other: "Boreholes") -> Indices:
        """For each of the other's columns, the same one among these, or -1."""

        def keys(holes: Boreholes) -> list[tuple[object, ...]]:
            beds = (np.split(values, holes.starts[1:-1]) for values in (holes.codes, holes.base))
            columns = zip(holes.places.tolist(), *beds, strict=True)
            # The last bed of each run of one facies, since named units may cut one set of beds and not the other.
            ends = [(place, codes, base, np.diff(codes, append=MISSING) != 0) for place, codes, base in columns]
            return [(*place, codes[last].tobytes(), base[last].tobytes()) for place, codes, base, last in ends]

        own = {key: column for column, key in enumerate(keys(self))}
        return np.array([own.get(key, -1) for key in keys(other)], np.intp)

    def joined(self, other: "Boreholes") -> Self:
        beds = {name: np.r_[getattr(self, name), getattr(other, name)] for name in _OF_BEDS}
        column, places = np.r_[self.column, other.column + len(self)], np.vstack([self.places, other.places])
        return replace(self, names=self.names + other.names, places=places, column=column, **beds)

    def recoded(self, facies: Sequence[Label]) -> Self:
        codes = np.array(codes_of(self.facies, facies, "The logs do not match the model"), np.uint8)
        return replace(self, facies=tuple(facies), codes=codes[self.codes])

    def cut_at(self, bases: Floats) -> tuple[Indices, Self]:
        """The beds cut into units by their falling `bases` (column, surface), and the bed that each part is of."""
        ends = np.pad(bases, ((0, 0), (1, 1)), constant_values=((0, 0), (np.inf, -np.inf)))[self.column]
        top, base = np.minimum(self.top[:, None], ends[:, :-1]), np.maximum(self.base[:, None], ends[:, 1:])
        bed, unit = np.nonzero(top > base)
        parts = replace(self, column=self.column[bed], codes=self.codes[bed], units=unit.astype(np.uint8))
        return bed, replace(parts, top=top[bed, unit], base=base[bed, unit])

    def where(self, kept: NDArray[np.bool_]) -> Self:
        """Some of the beds, in the same columns. A column may be left with none, and then has no top or end."""
        return replace(self, column=self.column[kept], **{name: getattr(self, name)[kept] for name in _OF_BEDS})

    def codes_at(self, columns: Indices, z: Floats) -> Cells:
        """The logged facies, or `MISSING`."""
        high, span = self.top.max(), self.top.max() - self.base.min() + 1
        keys = self.column * span + (high - self.top)
        bed = np.searchsorted(keys, columns * span + (high - z).clip(0, span), "right") - 1
        inside = (self.column[bed] == columns) & (self.base[bed] <= z) & (z <= self.top[bed])
        return np.where(inside, self.codes[bed], np.uint8(MISSING))

    def samples(self, step: float) -> tuple[Indices, Floats]:
        """The bed and the elevation of samples a `step` apart. Each column starts at its own part of a step, so that
        together they see all levels."""
        zero = self.top.max() - step * ((0.5 + self.column * 0.6180339887) % 1)
        first, last = (np.ceil((zero - end) / step).astype(np.intp) for end in (self.top, self.base))
        bed, within = expanded(last - first)
        return bed, zero[bed] - (first[bed] + within) * step

    def pieces(self, longest: float) -> list[tuple[Floats, Cells, Cells]]:
        """For each column, the faces, facies and named units of its beds and gaps, each cut into two or more."""
        gaps = 1 + np.flatnonzero((np.diff(self.column) == 0) & (self.base[:-1] - self.top[1:] > TOUCHING))
        top, column = np.insert(self.top, gaps, self.base[gaps - 1]), np.insert(self.column, gaps, self.column[gaps])
        codes, units = (np.insert(labels, gaps, MISSING) for labels in (self.codes, self.units))
        thickness = top - np.where(np.diff(column, append=-1) == 0, np.roll(top, -1), self.ends[column])
        parts = np.ceil(thickness / longest).astype(np.intp)
        parts = np.maximum(parts, 2 * ((np.diff(column, prepend=-1) != 0) | (np.diff(column, append=-1) != 0)))
        bed, within = expanded(np.minimum(parts, _MOST_PIECES_A_BED))
        faces = top[bed] - within * (thickness / np.minimum(parts, _MOST_PIECES_A_BED))[bed]
        cuts = np.searchsorted(column[bed], np.arange(1, len(self)))
        columns = zip(*(np.split(values, cuts) for values in (faces, codes[bed], units[bed])), self.ends, strict=True)
        return [(np.append(faces, end), codes, units) for faces, codes, units, end in columns]

    def to_json(self) -> dict[str, Any]:
        beds = {name: getattr(self, name).tolist() for name in ("column", "top", "base", "codes", "units")}
        wells = {"wells": list(self.names), "x": self.places[:, 0].tolist(), "y": self.places[:, 1].tolist()}
        return {"facies": list(self.facies), **wells, "ground": surface_to_json(self.ground), "beds": beds}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        facies, names, beds = check_labels(stored["facies"]), tuple(map(str, stored["wells"])), stored["beds"]
        places = floats([stored["x"], stored["y"]], "The wells' places").T.reshape(len(names), 2)
        column = np.array(beds["column"], np.intp)
        top, base = floats([beds["top"], beds["base"]], "The beds").reshape(2, len(column))
        codes, units = np.array([beds["codes"], beds["units"]], np.uint8).reshape(2, len(column))
        in_order = np.array_equal(np.unique(column), np.arange(len(names))) and (np.diff(column) >= 0).all()
        if not (in_order and (top > base).all() and codes.max() < len(facies)):
            raise InputError("Its logs are damaged; save the model again.")
        return cls(facies, names, places, surface_from_json(stored["ground"]), column, top, base, codes, units)


def expanded(counts: Indices) -> tuple[Indices, Indices]:
    """Each index repeated so many times, and the number of each repeat."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (counts.cumsum() - counts)[owner]
