from pathlib import Path

import numpy as np
import pytest

import lithomarkov as lm
from lithomarkov.ensembles.result import make_result


class Marked:
    """A rotated, masked grid of three different sizes, in which one cell of the first realization holds code 2."""

    labels = ("=1+1", 'sand "coarse"/wet', "marked\n<ü> & 'x'")
    cell = (3, 1, 4)
    # By hand: 4.5 cells of 10 along x and 1.5 of 20 along y, turned by 30 degrees; 3.5 layers of 0.5.
    centre = (500_000 + 45 * 0.75**0.5 - 30 * 0.5, 6_200_000 + 45 * 0.5 + 30 * 0.75**0.5, -10 + 1.75)

    def __init__(self):
        self.active = np.ones((5, 4, 6), bool)
        self.active[4, :, :2] = self.active[:, 3, 5] = False
        self.cells = np.random.default_rng(0).integers(2, size=(3, 5, 4, 6), dtype=np.uint8)
        self.cells[(0, *self.cell)] = 2
        self.cells[:, ~self.active] = lm.MISSING
        self.result = self.made()
        self.one = self.result.isel(realization=[0])

    def made(self, labels=labels, rotation=30):
        origin = (500_000, 6_200_000, -10)
        grid = lm.Grid(nx=6, ny=4, nz=5, dx=10, dy=20, dz=0.5, origin=origin, rotation=rotation, active=self.active)
        return make_result(self.cells, grid, labels)


@pytest.fixture
def marked():
    return Marked()


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def read():
    """`read_wells` of some text, saved as a file."""

    def read_text(text, name="logs.csv", **options):
        Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return lm.read_wells(name, **options)

    return read_text
