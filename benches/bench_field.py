"""MarkovField beside boitata's sequential indicator simulation, and how it scales."""

from collections.abc import Iterator

import numpy as np

import lithomarkov as lm
from harness import Row, peak_megabytes, timed, yardstick

# Purkis et al. (2012), Table 1, by succession: proportions, and vertical and lateral mean lengths in metres.
LEWIS_CANYON = {
    "FS-1": ([28, 0, 33, 37, 2], [1.87, 0, 1.63, 1.64, 0.66], [58.33, 0, 71, 114.83, 84.67]),
    "FS-2": ([13, 0, 5, 41, 41], [0.7, 0, 0.81, 1.36, 1.75], [0, 0, 25.33, 67.33, 58]),
    "FS-3": ([30, 22, 11, 26, 12], [0.66, 0.87, 0.69, 0.85, 0.58], [59.78, 39.14, 0, 41.11, 58.67]),
    "FS-4": ([43, 0, 2, 49, 6], [2.14, 0.16, 0.35, 2.27, 0.9], [89.11, 0, 0, 97.33, 52]),
}


def synthetic_model(count: int) -> lm.MarkovField:
    shares = np.linspace(1, 3, count) / np.linspace(1, 3, count).sum()
    chain = lm.ContinuousChain.from_lengths(shares, 3 / (1 - shares))
    return lm.MarkovField(x=chain, y=chain, z=chain)


def cut_wells(model: lm.MarkovField, grid: lm.Grid, count: int, *, uneven: bool = False) -> np.ndarray:
    rng = np.random.default_rng(0)
    truth = model.simulate(grid, rng=rng).facies.values[0].reshape(grid.nz, -1)
    hard = np.full_like(truth, lm.MISSING)
    for column in rng.choice(truth.shape[1], count, replace=False):
        base = rng.integers(grid.nz * 4 // 5) if uneven else 0
        hard[base:, column] = truth[base:, column]
    return hard.reshape(grid.shape)


def peer_seconds(model: lm.MarkovField, grid: lm.Grid, hard: np.ndarray) -> float:
    """For one cell, with 12 neighbours and an exponential variogram for each facies. It runs on the lowest layers."""
    import boitata

    shares, size, layers = model.z.proportions, (grid.dx, grid.dy, grid.dz), 20
    ranges = np.array([3 * (1 - shares) * chain.mean_lengths for chain in (model.x, model.y, model.z)]).T
    variograms = [
        boitata.Variogram([boitata.Structure("exponential", p * (1 - p), y)], rotation=(0, 0, 0), ratios=(x / y, z / y))
        for p, (x, y, z) in zip(shares, ranges, strict=True)
    ]
    known = np.argwhere(hard != lm.MISSING)
    peer = boitata.SIS(variograms, boitata.Search(ranges[:, 1].max(), max_samples=12))
    peer.fit((known[:, ::-1] + 0.5) * size, hard[hard != lm.MISSING].astype(int))
    block = boitata.BlockModel((0, 0, 0), size, (grid.nx, grid.ny, layers))
    return timed(lambda: peer.simulate(block, n=1, keep=True), repeats=1) / (grid.nx * grid.ny * layers)


def seconds(model: lm.MarkovField, grid: lm.Grid, hard: np.ndarray | None, n: int = 1, threads: int = 1) -> float:
    repeats = 3 if n * grid.size < 10**8 else 1
    return timed(lambda: model.simulate(grid, hard, n=n, rng=0, threads=threads, progress=False), repeats)


def beside_peer(case: str, model: lm.MarkovField, grid: lm.Grid, hard: np.ndarray, quality: str = "") -> Iterator[Row]:
    peer = peer_seconds(model, grid, hard)
    for n in (1, 32):
        ours, cells = seconds(model, grid, hard, n), n * grid.size
        yield Row("MarkovField", f"{case}, n = {n}", cells, ours, "boitata SIS", peer * cells / ours, quality)


def yardstick_case(name: str) -> tuple[lm.MarkovField, lm.Grid, np.ndarray, str]:
    measures = yardstick()
    if measures is None:
        model, grid = synthetic_model(4), lm.Grid(nx=100, ny=100, nz=50)
        return model, grid, cut_wells(model, grid, 25), "synthetic stand-in"
    case = measures.field_case(name)
    model = lm.MarkovField(**{axis: lm.ContinuousChain(rates) for axis, rates in case.rates.items()})
    grid = lm.Grid(nx=100, ny=100, nz=50, **{f"d{axis}": size for axis, size in case.cell.items()})
    scores = [measures.field_score(one, case) for one in model.simulate(grid, case.hard, n=8, rng=0).facies.values]
    error, ratio, share = (
        np.mean([score[key] for score in scores]) for key in ("transiogram_error", "length_ratio", "proportion_error")
    )
    return model, grid, case.hard, f"transiogram error {error:.4f}, lengths {ratio:.3f}, proportions {share:.4f}"


def lewis_canyon(name: str) -> None:
    percent, vertical, lateral = LEWIS_CANYON[name]
    z = lm.ContinuousChain.from_lengths(np.divide(percent, 100), vertical)
    grid = lm.Grid(nx=273, ny=273, nz=91, dx=5.49, dy=5.49, dz=0.07)
    lm.MarkovField(z=z, lateral_lengths=lateral).simulate(grid, rng=0, threads=1, progress=False)


def hundred_million() -> None:
    grid = lm.Grid(nx=1000, ny=1000, nz=100)
    hard = np.full(grid.shape, lm.MISSING, np.uint8)
    hard[:, 50::100, 50::100] = (np.arange(100) // 5 % 4)[:, None, None]
    synthetic_model(4).simulate(grid, hard, rng=0, threads=1, progress=False)


def rows() -> Iterator[Row]:
    *fine, quality = yardstick_case("fine")
    yield Row("MarkovField", "fine case, n = 1", fine[1].size, seconds(*fine), quality=quality)
    model, grid, hard, quality = yardstick_case("coarse")
    yield from beside_peer("coarse case", model, grid, hard, quality)
    yield from beside_peer("500 uneven wells", model, grid, cut_wells(model, grid, 500, uneven=True))
    for count in (8, 16):
        many, cubes = synthetic_model(count), lm.Grid(nx=100, ny=100, nz=50)
        yield from beside_peer(f"{count} facies", many, cubes, cut_wells(many, cubes, 25))

    one, large = seconds(model, grid, hard), lm.Grid(nx=316, ny=316, nz=50, dx=grid.dx, dy=grid.dy, dz=grid.dz)
    large_hard = cut_wells(model, large, 250)
    for case, on, data, n in [
        ("10 times the cells", large, large_hard, 1),
        ("10 times the wells", grid, cut_wells(model, grid, 250), 1),
        ("10 times the realizations", grid, hard, 10),
    ]:
        taken = seconds(model, on, data, n)
        yield Row("MarkovField", case, n * on.size, taken, quality=f"{taken / one:.1f} times the time")
    for case, on, data, n in [("32 realizations", grid, hard, 32), ("5 million cells", large, large_hard, 1)]:
        single, double = (seconds(model, on, data, n, threads) for threads in (1, 2))
        yield Row("MarkovField", f"two threads, {case}", n * on.size, double, "one thread", single / double)

    for name in LEWIS_CANYON:
        taken, megabytes = peak_megabytes(lewis_canyon, name)
        yield Row("MarkovField", f"Purkis {name}, 273 x 273 x 91", 273 * 273 * 91, taken, megabytes=megabytes)
    taken, megabytes = peak_megabytes(hundred_million)
    yield Row("MarkovField", "100 million cells, 100 wells", 10**8, taken, megabytes=megabytes)
