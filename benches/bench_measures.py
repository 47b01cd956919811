"""Bodies beside SciPy's labelling, a flow solve, and the report of a large stored ensemble. All are synthetic."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import ndimage

import lithomarkov as lm
from harness import Row, timed
from lithomarkov.ensembles.result import make_result

SHARES = {"clay": 0.4, "silt": 0.2, "sand": 0.3, "gravel": 0.1}


def rows() -> Iterator[Row]:
    chain = lm.ContinuousChain.from_lengths(SHARES, [3, 1.5, 2.5, 1.5])
    model = lm.MarkovField(z=chain, lateral_lengths=[150, 80, 120, 70])
    grid = lm.Grid(nx=200, ny=200, nz=25, dx=10, dy=10, dz=0.5)
    one = model.simulate(grid, rng=0)
    cells = one.facies.values[0]

    seconds = timed(lambda: lm.measures.body_labels(one))
    beside = timed(lambda: [ndimage.label(cells == code) for code in range(len(SHARES))])
    yield Row("Bodies", "200 x 200 x 25, 4 facies", grid.size, seconds, "scipy.ndimage.label", beside / seconds)

    part = one.isel(x=slice(100), y=slice(100))
    seconds = timed(lambda: lm.measures.effective_permeability(part, [1, 10, 100, 1000]), 1)
    yield Row("Permeability", "100 x 100 x 25, 3 axes, contrast 1,000", part.facies.size, seconds)

    # Shifted copies cost the report as much as separate realizations, and save drawing them.
    shifts = np.random.default_rng(0).integers(200, size=(100, 3))
    ensemble = make_result(np.array([np.roll(cells, shift, (0, 1, 2)) for shift in shifts]), grid, model.facies)
    with tempfile.TemporaryDirectory() as folder:
        store, page = Path(folder, "ensemble.nc"), Path(folder, "report.html")
        lm.write(ensemble, store)
        seconds = timed(lambda: lm.write_report(lm.read(store), page, model=model), 1)
        size = f"a file of {page.stat().st_size / 1e6:.1f} MB"
    yield Row("Report", "100 stored realizations of 200 x 200 x 25", ensemble.facies.size, seconds, quality=size)
