"""Both annealings, each beside its paper's schedule in the same engine."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import lithomarkov as lm
from harness import SHARED, Row, peak_megabytes, yardstick

GLOUCESTER = lm.Chain.from_counts(
    [[78, 4, 3, 1, 1], [2, 339, 11, 46, 8], [4, 8, 110, 14, 2], [1, 44, 20, 680, 10], [4, 10, 0, 8, 136]]
)


def run(model, grid, n=1, data=None):
    start = time.perf_counter()
    result = model.simulate(grid, data, n=n, rng=1, threads=1, progress=False)
    return result, time.perf_counter() - start


def largest_error(result) -> float:
    """Of any transition probability at lags 1 to 8, along either axis of any realization."""
    errors = []
    for cells in result.facies.values[:, :, 0].astype(int):
        for lines in (cells, cells.T):
            for lag in range(1, 9):
                pairs = np.bincount((lines[:-lag] * 5 + lines[lag:]).ravel(), minlength=25).reshape(5, 5)
                errors.append(abs(pairs / pairs.sum(axis=1, keepdims=True) - GLOUCESTER.transiogram(lag)[0]).max())
    return max(errors)


def channels_with_levees(nz: int, ny: int, nx: int) -> np.ndarray:
    """A synthetic stand-in for the paper's FLUVSIM image, with its 60 % of background."""
    rng, cells = np.random.default_rng(0), np.zeros((nz, ny, nx), np.uint8)
    z, y, x = np.ogrid[:nz, :ny, :nx]
    while (cells > 0).mean() < 0.4:
        away = abs(x - rng.uniform(0, nx) - rng.uniform(2, 6) * np.sin(y / rng.uniform(6, 12) + rng.uniform(0, 7)))
        depth = rng.integers(nz + 3) - z
        cells[(depth >= 0) & (depth < 2) & (away < 7)] = 2
        cells[(depth >= 0) & (depth < 4 - away**2 / 4)] = 1
    return cells


def gloucester() -> Row:
    grid = lm.Grid(nx=100, nz=100)
    paper, slow = run(lm.MarkovAnnealing(x=GLOUCESTER, z=GLOUCESTER, paper=True), grid)
    result, seconds = run(lm.MarkovAnnealing(x=GLOUCESTER, z=GLOUCESTER), grid, 20)
    quality = (
        f"{result.converged.sum().item()} of 20 converge; largest error at lags 1 to 8 {largest_error(result):.3f}, "
        f"the paper's {largest_error(paper):.3f}"
    )
    beside = "the paper's swaps, lag and schedule"
    return Row(
        "MarkovAnnealing", "Gloucester, 100 x 100", grid.size, seconds / 20, beside, 20 * slow / seconds, quality
    )


def patterns(case: str, image: np.ndarray, window: tuple[int, int, int], n: int, cut: int = 1) -> Row:
    """The paper's schedule runs on 1/`cut` of the grid's length, and its time is scaled: it is linear in the cells."""
    grid = lm.Grid(nz=image.shape[0], ny=image.shape[1], nx=image.shape[2])
    result, seconds = run(lm.PatternAnnealing.fit(image, window=window), grid, n)
    paper, slow = run(lm.PatternAnnealing.fit(image, window=window, paper=True), replace(grid, ny=grid.ny // cut), n)
    ours, theirs = (np.mean(lm.measures.pattern_divergence(one, image, window=window)) for one in (result, paper))
    quality = f"divergence {ours:.2g}, the paper's {theirs:.2g}"
    beside = "the paper's schedule" + f", from 1/{cut} of the grid" * (cut > 1)
    return Row("PatternAnnealing", case, n * grid.size, seconds, beside, cut * slow / seconds, quality)


def growth(model, image: np.ndarray) -> Iterator[Row]:
    """Against one section of 64 x 64 cells with two wells, which are cut from `image`."""

    def case(nx, wells, n):
        grid, columns = lm.Grid(nx=nx, nz=64), np.linspace(8, nx - 8, wells).astype(int)
        data = np.full(grid.shape, lm.MISSING, np.uint8)
        data[..., columns] = image[:64, :, columns % image.shape[2]]
        return n * grid.size, run(model, grid, n, data)[1]

    one = min(case(64, 2, 1)[1] for _ in range(2))
    for name, sizes in {"cells": (640, 2, 1), "wells": (64, 20, 1), "realizations": (64, 2, 10)}.items():
        cells, seconds = case(*sizes)
        yield Row(
            type(model).__name__, f"10 times the {name}", cells, seconds, quality=f"{seconds / one:.1f} times the time"
        )


def half_a_million_cells() -> None:
    chain = lm.Chain([[0.8, 0.15, 0.05], [0.05, 0.8, 0.15], [0.15, 0.05, 0.8]])
    run(lm.MarkovAnnealing(x=chain, z=chain), lm.Grid(nx=100, ny=100, nz=50))


def rows() -> Iterator[Row]:
    yield gloucester()
    board = np.add.outer(np.arange(64) // 4, np.arange(64) // 4)[None] % 2
    yield patterns("ten boards of 64 x 64, window 4 x 4", board, (1, 4, 4), 10)
    yield patterns(
        "synthetic channels, 100 x 100 x 25, window 2 x 2 x 2", channels_with_levees(25, 100, 100), (2, 2, 2), 1, cut=5
    )
    markov = lm.MarkovAnnealing(x=GLOUCESTER, z=GLOUCESTER)
    section = run(markov, lm.Grid(nx=64, nz=64))[0].facies.values[0]
    yield from growth(markov, section)
    yield from growth(lm.PatternAnnealing.fit(section, window=(2, 1, 2)), section)
    seconds, megabytes = peak_megabytes(half_a_million_cells)
    yield Row("MarkovAnnealing", "100 x 100 x 50", 500_000, seconds, megabytes=megabytes)
    if (measures := yardstick()) is not None:
        image, grid = lm.read_image(SHARED / "data/images/strebelle.sgems"), lm.Grid(nx=250, ny=250)
        result, seconds = run(lm.PatternAnnealing.fit(image, window=(1, 4, 4)), grid, 2)
        scores = [measures.channel_score(one[0], image.facies.values[0, 0]) for one in result.facies.values]
        quality = ", ".join(f"{name} {np.mean([score[name] for score in scores]):.3g}" for name in scores[0])
        yield Row("PatternAnnealing", "Strebelle, 250 x 250, window 4 x 4", grid.size, seconds / 2, quality=quality)
