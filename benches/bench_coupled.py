"""CoupledChain beside NumPy's independent draws, and how it scales."""

from collections.abc import Iterator

import numpy as np

import lithomarkov as lm
from harness import Row, numpy_seconds, peak_megabytes, timed
from lithomarkov.models.coupled.model import _setup

FACIES = 8


def new_model() -> lm.CoupledChain:
    """Eight facies in a mudstone, whose two chains do not commute, so that calibration needs its pilot run."""
    shares = np.array([8, 6, 5, 5, 4, 3, 2, 67]) / 100
    z = lm.ContinuousChain.from_lengths(shares, [4, 3, 2, 2, 2, 2, 3, 8])
    lateral = lm.chains.lateral_chain(z, [20, 13, 15, 80, 100, 14, 60, 70])
    return lm.CoupledChain(x=lateral, y=lateral, z=z)


def wells(grid: lm.Grid, count: int) -> np.ndarray:
    """Evenly spaced, with the outer two at the edges, so that every cell is conditioned."""
    data = np.full(grid.shape, lm.MISSING, np.uint8)
    columns = np.linspace(0, grid.nx - 1, count).round().astype(int)
    data[..., columns] = new_model().simulate(grid, rng=1, progress=False).facies.values[0][..., columns]
    return data


def seconds(grid: lm.Grid, data: np.ndarray | None, n: int = 1) -> float:
    """The whole call, calibration included."""
    model = new_model()
    return timed(lambda: (_setup.cache_clear(), model.simulate(grid, data, n=n, rng=0, threads=1, progress=False)))


def hundred_million() -> None:
    new_model().simulate(lm.Grid(nx=1000, ny=1000, nz=100), rng=0, threads=1, progress=False)


def rows() -> Iterator[Row]:
    grid = lm.Grid(nx=10_000, nz=1000)
    peer = numpy_seconds(grid.size, FACIES)
    for case, data in [("unconditional", None), ("exact, 21 wells", wells(grid, 21))]:
        taken = seconds(grid, data)
        yield Row("CoupledChain", f"8 facies, {case}", grid.size, taken, "NumPy choice", peer / taken)

    grid, long = lm.Grid(nx=10_000, nz=100), lm.Grid(nx=100_000, nz=100)
    one = seconds(grid, wells(grid, 2))
    for case, on, count, n in [
        ("10 times the cells between two wells", long, 2, 1),
        ("10 times the wells", grid, 20, 1),
        ("10 times the realizations", grid, 2, 10),
    ]:
        taken = seconds(on, wells(on, count), n)
        yield Row("CoupledChain", case, n * on.size, taken, quality=f"{taken / one:.1f} times the time")
    taken, megabytes = peak_megabytes(hundred_million)
    yield Row("CoupledChain", "100 million cells in 3-D", 10**8, taken, megabytes=megabytes)
