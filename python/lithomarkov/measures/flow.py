"""Effective permeability from steady single-phase flow (Lyster et al., Figure 9)."""

from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg

from .._checks import Floats, one_of
from .._resources import require_memory
from ..errors import InputError
from ..labels import MISSING, ByFacies, Cells, Label, by_facies
from .ensemble import AXES, Ensemble, Image, box, ends, ratio

_MOST_CONTRAST = 1e12
_MOST_ITERATIONS = 500
_BYTES_A_CELL = 1100


def effective_permeability(
    result: Image,
    permeability: ByFacies,
    *,
    vertical: ByFacies | None = None,
    block: int | Iterable[int] | None = None,
    axes: Iterable[str] = "xyz",
) -> xr.DataArray:
    """The permeability of a uniform medium that passes the same flow (realization, axis), in the units given.

    The head is fixed at both ends of an axis; the other sides and inactive cells are sealed. `permeability` has a value
    for each facies, 0 for a seal, and `vertical` other ones along z. With `block`, in cells (z, y, x), each block is
    solved by itself, and the array also runs along the blocks' centres z, y and x. The coordinates `harmonic` and
    `arithmetic` hold the Wiener bounds.
    """
    ensemble = Ensemble(result)
    grid = ensemble.grid if block is None else ensemble.placed_grid()
    lateral = _by_code(permeability, ensemble.facies, "permeability")
    tables = [lateral if vertical is None else _by_code(vertical, ensemble.facies, "vertical"), lateral, lateral]
    chosen = [one_of(axis, "An axis", AXES) for axis in axes]
    if not chosen:
        raise InputError("axes is empty; give one or more of 'x', 'y' and 'z'.")
    sizes = tuple(map(min, grid.shape, grid.shape if block is None else box(block, "block", grid.shape)))
    require_memory(grid.size * _BYTES_A_CELL, f"A flow solve on {grid.size:,} cells", "Select a part of the grid.")

    found = np.empty((3, len(ensemble.codes), len(chosen), *(-(-np.array(grid.shape) // sizes))))
    for index, cells in enumerate(ensemble):
        blocks = _blocks(cells, sizes)
        active = blocks != MISSING
        values = [table[blocks] for table in tables]
        for place, axis in enumerate(chosen):
            uniform = _flow([active.astype(np.float64)] * 3, active, grid.spacing, axis)
            effective = ratio(_flow(values, active, grid.spacing, axis), uniform)
            found[:, index, place] = np.reshape([effective, *_bounds(values[AXES[axis]], active)], found[:, 0, 0].shape)

    dims, coords = ["axis"], {}
    if block is None:
        found = found[..., 0, 0, 0]
    else:
        dims += ["z", "y", "x"]
        for axis, centres, size in zip("zyx", (grid.z, grid.y, grid.x), sizes, strict=True):
            coords[axis] = [centres[start : start + size].mean() for start in range(0, len(centres), size)]
    name = "permeability" if block is None else "block_permeability"
    measure = ensemble.labelled(found[0], name, "Effective permeability", *dims, axis=chosen, **coords)
    return measure.assign_coords(harmonic=(measure.dims, found[1]), arithmetic=(measure.dims, found[2]))


def _by_code(values: ByFacies, facies: Sequence[Label], name: str) -> Floats:
    numbers = by_facies(values, facies, name)
    if (numbers < 0).any():
        raise InputError(f"{name} is {numbers.min():g} for {facies[int(numbers.argmin())]!r}; give 0 or more.")
    if (faint := (numbers > 0) & (numbers < numbers.max() / _MOST_CONTRAST)).any():
        raise InputError(
            f"{name} is {numbers[faint][0]:g} for {facies[int(faint.argmax())]!r}, over {_MOST_CONTRAST:g} times below "
            "the highest, which rounding would swamp; give 0 for a seal."
        )
    table = np.full(MISSING + 1, np.nan)
    table[: len(numbers)], table[MISSING] = numbers, 0
    return table


def _blocks(cells: Cells, sizes: Sequence[int]) -> Cells:
    """The cells as (block, z, y, x). The last blocks along an axis are filled up with `MISSING`."""
    padded = np.pad(
        cells, [(0, -count % size) for count, size in zip(cells.shape, sizes, strict=True)], constant_values=MISSING
    )
    split = [part for count, size in zip(padded.shape, sizes, strict=True) for part in (count // size, size)]
    return padded.reshape(split).transpose(0, 2, 4, 1, 3, 5).reshape(-1, *sizes)


def _bounds(values: Floats, active: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    count = active.sum(axis=(1, 2, 3))
    with np.errstate(divide="ignore"):
        resistance = np.where(active, 1 / values, 0).sum(axis=(1, 2, 3))
    return ratio(count, resistance), ratio(values.sum(axis=(1, 2, 3)), count)


def _flow(values: Sequence[Floats], active: NDArray[np.bool_], spacing: Sequence[float], axis: str) -> Floats:
    """The flow through each block under a unit fall of head, for permeabilities along z, y and x."""
    scale = max(part.max() for part in values) or 1
    # Between a cell's centre and its faces, for a cell of unit volume.
    halves = [2 * part / scale * (min(spacing) / size) ** 2 for part, size in zip(values, spacing, strict=True)]
    tail, head, conductance = _links(halves)
    along = AXES[axis]
    first, last = ends(active, axis)
    position = np.arange(active.shape[along + 1]).reshape((-1,) + (1,) * (2 - along))
    inlet, outlet = (np.where(position == end, halves[along], 0).ravel() for end in (first, last))
    heads = np.broadcast_to((last - position + 0.5) / (last - first + 1), active.shape).flatten()

    # Cells with no path to both ends carry no flow, and would make the matrix singular.
    links = sparse.csr_array((conductance, (tail, head)), (active.size, active.size))
    count, part = csgraph.connected_components(links, directed=False)
    flowing = ((np.bincount(part, inlet, count) > 0) & (np.bincount(part, outlet, count) > 0))[part]
    links = (links + links.T).tocsr()
    matrix: sparse.csr_array = (sparse.diags_array(links.sum(axis=1) + inlet + outlet) - links).tocsr()
    if not flowing.all():
        matrix = matrix[flowing][:, flowing]
    if flowing.any():
        weakest = min(part[part > 0].min(initial=np.inf) for part in values) / scale
        heads[flowing] = _solve(matrix, inlet[flowing], heads[flowing], max(1e-7 * weakest**0.5, 1e-14))

    # The dissipated power equals the flow, and its error is only the square of the heads' error.
    power = inlet * (1 - heads) ** 2 + outlet * heads**2
    power += np.bincount(tail, conductance * (heads[tail] - heads[head]) ** 2, active.size)
    return np.asarray(scale * np.where(flowing, power, 0).reshape(len(active), -1).sum(axis=1))


def _links(halves: Sequence[Floats]) -> tuple[NDArray[np.int32], NDArray[np.int32], Floats]:
    """The pairs of cells that share an open face, and its conductance: their two halves in series."""
    cells = np.arange(halves[0].size, dtype=np.int32).reshape(halves[0].shape)
    tails, heads, conductances = [], [], []
    for along, half in enumerate(halves, start=1):
        index, half = np.moveaxis(cells, along, 0), np.moveaxis(half, along, 0)
        is_open = (half[:-1] > 0) & (half[1:] > 0)
        tails.append(index[:-1][is_open])
        heads.append(index[1:][is_open])
        conductances.append(1 / (1 / half[:-1][is_open] + 1 / half[1:][is_open]))
    return np.concatenate(tails), np.concatenate(heads), np.concatenate(conductances)


def _solve(matrix: sparse.csr_array, source: Floats, guess: Floats, tolerance: float) -> Floats:
    """Conjugate gradients, preconditioned by classical algebraic multigrid."""
    if np.linalg.norm(matrix @ guess - source) <= tolerance * np.linalg.norm(source):
        return guess
    import pyamg

    smoothers = {
        "presmoother": ("gauss_seidel", {"sweep": "forward"}),
        "postsmoother": ("gauss_seidel", {"sweep": "backward"}),
    }
    # Without the second pass, sharp contrasts in flat cells take ten times the iterations.
    coarsening = ("RS", {"second_pass": True})
    multigrid = pyamg.ruge_stuben_solver(matrix, CF=coarsening, max_coarse=1000, coarse_solver="splu", **smoothers)
    heads, failed = linalg.cg(
        matrix, source, guess, rtol=tolerance, maxiter=_MOST_ITERATIONS, M=multigrid.aspreconditioner()
    )
    if failed:
        raise InputError(
            f"The flow solve did not settle in {_MOST_ITERATIONS} iterations; "
            "lower the contrast of the permeabilities, or give 0 for a seal."
        )
    return np.asarray(heads)
