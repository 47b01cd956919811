import numpy as np
import pandas as pd
import pytest

import lithomarkov as lm

NAMES = ["</script><script>window.hit = 1</script>", "$x_1$", "粘土"]


@pytest.fixture(scope="session")
def names():
    """For facies and wells: each must stay text."""
    return NAMES


@pytest.fixture(scope="session")
def site():
    """A synthetic model, wells cut from one of its realizations, and an ensemble that honours them."""
    chain = lm.ContinuousChain.from_lengths([0.4, 0.35, 0.25], [3, 2.5, 2], facies=NAMES)
    model = lm.MarkovField(z=chain, lateral_lengths=[60, 50, 40])
    active = np.ones((12, 16, 20), bool)
    active[-2:, :, :4] = False
    grid = lm.Grid(nx=20, ny=16, nz=12, dx=10, dy=10, origin=(1000, 2000, -12), rotation=20, active=active)
    truth, (east, north) = model.simulate(grid, rng=0).facies.values[0], grid.column_centres()
    places = [(row, column) for row in (2, 5, 8, 13) for column in (5, 8, 12, 17)]
    rows = [
        (name, east[place], north[place], z + 0.5, z - 0.5, NAMES[code])
        for name, place in zip([*NAMES, *"ABCDEFGHIJKLM"], places, strict=True)
        for z, code in zip(grid.z, truth[:, *place], strict=True)
    ]
    wells = lm.Wells(pd.DataFrame(rows, columns=["well", "x", "y", "top", "base", "facies"]), notes=[NAMES[0]])
    return model, wells, model.simulate(grid, wells, n=6, rng=7)


@pytest.fixture(scope="session")
def report(site, tmp_path_factory):
    model, wells, result = site
    path = tmp_path_factory.mktemp("report") / "site.html"
    lm.write_report(
        result, path, wells=wells, model=model, permeability=[1, 10, 100], title=NAMES[0], length_unit="$m$"
    )
    return path
