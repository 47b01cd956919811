"""Coarser grids, on which the large bodies take shape at little cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...labels import MISSING, Cells
from ..sampler import check_stop
from .blocks import dilated

Triple = tuple[int, ...]  # Along (z, y, x).
FINEST = (1, 1, 1)


def along(axis: int, cells: int, elsewhere: int = 0) -> Triple:
    return tuple(cells if other == axis else elsewhere for other in range(3))


def halvings(coarsest: Sequence[int]) -> list[Triple]:
    """The strides from `coarsest` down to single cells."""
    return [tuple(max(1, step >> times) for step in coarsest) for times in range(max(coarsest).bit_length())]


def power_of_two_below(limit: float) -> int:
    return 1 << max(int(limit).bit_length() - 1, 0)


def coarse_shape(shape: Sequence[int], stride: Triple) -> Triple:
    return tuple(-(-size // step) for size, step in zip(shape, stride, strict=True))


@dataclass(frozen=True)
class Level:
    """A grid whose cells stand for blocks of `stride` cells. A block takes the datum nearest its centre."""

    stride: Triple
    known: Cells
    active: NDArray[np.bool_]
    margin: Triple = (0, 0, 0)

    @classmethod
    def of(cls, known: Cells, active: NDArray[np.bool_] | None, stride: Triple) -> Self:
        if active is None:
            active = np.ones(coarse_shape(known.shape, stride), bool)
        elif stride != FINEST:
            for axis, step in enumerate(stride):
                check_stop()
                active = np.logical_or.reduceat(active, np.arange(0, known.shape[axis], step), axis)
        if stride == FINEST:
            return cls(stride, known, active)
        places, steps = np.transpose(np.unravel_index(np.flatnonzero(known != MISSING), known.shape)), np.array(stride)
        places = places[np.argsort(((places % steps - (steps - 1) / 2) ** 2).sum(axis=1), kind="stable")]
        blocks, nearest = np.unique(np.ravel_multi_index(tuple((places // steps).T), active.shape), return_index=True)
        coarse = np.full(active.shape, MISSING, np.uint8)
        coarse.flat[blocks] = known[tuple(places[nearest].T)]
        return cls(stride, coarse, active)

    @cached_property
    def free(self) -> NDArray[np.bool_]:
        return np.asarray(self.active & (self.known == MISSING))

    def widened(self, margin: Triple) -> Self:
        """With so many free cells more around the active ones."""
        if not any(margin):
            return self
        pads = [(cells, cells) for cells in margin]
        active = dilated(np.pad(self.active, pads), margin)
        return type(self)(self.stride, np.pad(self.known, pads, constant_values=MISSING), active, margin)

    def refined(self, cells: Cells, coarser: "Level") -> Cells:
        """The cells of a coarser level, spread over this one around its own data."""
        for axis, size in enumerate(self.known.shape):
            check_stop()
            blocks = (np.arange(size) - self.margin[axis]) * self.stride[axis] // coarser.stride[axis]
            cells = cells.take(blocks + coarser.margin[axis], axis)
        return np.where(self.free, cells, self.known)
