"""MarkovMesh beside boitata's SNESIM, and how it scales."""

from collections.abc import Iterator

import numpy as np

import lithomarkov as lm
from harness import SHARED, Row, peak_megabytes, timed, yardstick
from lithomarkov.cli._synthetic import synthetic_image


def peer_seconds(image: np.ndarray) -> float:
    """For one realization, with its defaults. It counts the patterns once in a call, so that is left out."""
    import boitata

    block = boitata.BlockModel((0, 0), (1, 1), image.shape[::-1])
    peer = boitata.SNESIM(block.with_column("facies", image.ravel().astype(float)), "facies")
    one, three = (timed(lambda n=n: peer.simulate(block, n=n, keep=True), repeats=1) for n in (1, 3))
    return min(one, (three - one) / 2)


def seconds(model: lm.MarkovMesh, grid: lm.Grid, hard: np.ndarray | None = None, n: int = 1) -> float:
    return timed(lambda: model.simulate(grid, hard, n=n, rng=0, threads=1, progress=False))


def points(image: np.ndarray, count: int) -> np.ndarray:
    hard = np.full((1, *image.shape), lm.MISSING, np.uint8)
    chosen = np.random.default_rng(0).choice(image.size, count, replace=False)
    hard.flat[chosen] = image.flat[chosen]
    return hard


def large_map(model: lm.MarkovMesh) -> None:
    model.simulate(lm.Grid(nx=5000, ny=5000), rng=0, threads=1, progress=False)


def rows() -> Iterator[Row]:
    measures, name, image = yardstick(), "synthetic channels", (synthetic_image(250, 9) == 1).astype(np.uint8)
    if measures is not None:
        name, image = "Strebelle", lm.read_image(SHARED / "data/images/strebelle.sgems").facies.values[0, 0]
    grid, peer, fit, models = lm.Grid(nx=250, ny=250), peer_seconds(image), lm.MarkovMesh.fit, []
    fitting = timed(lambda: models.append(fit(image)), repeats=1)
    yield Row("MarkovMesh", f"{name}, the whole fit", grid.size, fitting, "15 of boitata SNESIM", 15 * peer / fitting)
    model, quality = models[0], ""
    if measures is not None:
        scores = [measures.channel_score(one[0], image) for one in model.simulate(grid, n=20, rng=0).facies.values]
        quality = ", ".join(f"{key} {np.mean([score[key] for score in scores]):.3g}" for key in scores[0])
    for n in (1, 20):
        ours = seconds(model, grid, n=n)
        yield Row("MarkovMesh", f"{name}, n = {n}", n * grid.size, ours, "boitata SNESIM", n * peer / ours, quality)

    one = seconds(model, grid, points(image, 100))
    yield Row("MarkovMesh", "100 points", grid.size, one)
    for case, on, data, n in [
        ("10 times the cells", lm.Grid(nx=2500, ny=250), points(np.tile(image, 10), 1000), 1),
        ("10 times the points", grid, points(image, 1000), 1),
        ("10 times the realizations", grid, points(image, 100), 10),
    ]:
        taken = seconds(model, on, data, n)
        yield Row("MarkovMesh", case, n * on.size, taken, quality=f"{taken / one:.1f} times the time")
    taken, megabytes = peak_megabytes(large_map, model)
    yield Row("MarkovMesh", "25 million cells", 5000**2, taken, megabytes=megabytes)
