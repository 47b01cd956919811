import json

import numpy as np
import pytest

import lithomarkov as lm

GRID = lm.Grid(nx=30, ny=10, nz=20, dx=10, dy=10)
POINTS = np.array([[5, 5, 8], [45, 85, 11], [65, 25, 13], [95, 55, 9], [25, 45, 10], [115, 95, 12]], float)


def zones(**options):
    return lm.Zones(["clay", "rock"], [lm.Surface.from_points(POINTS)], **options)


def test_given_surfaces_are_the_same_in_every_realization():
    base = zones().simulate(GRID, n=2, rng=0).unit_base.values
    np.testing.assert_allclose(base[:, 0], [lm.Surface.from_points(POINTS)(*GRID.column_centres())] * 2, rtol=1e-6)


def test_drawn_surfaces_pass_through_their_points_and_bound_the_zones(tmp_path):
    zones(draw_surfaces=True).save(tmp_path / "zones.json")
    assert json.loads((tmp_path / "zones.json").read_text())["format_version"] == 2
    result = lm.load(tmp_path / "zones.json").simulate(GRID, n=20, rng=0)
    base = result.unit_base.values[:, 0]
    np.testing.assert_allclose(base[:, *GRID.column_of(*POINTS.T[:2])], np.tile(POINTS[:, 2], (20, 1)), atol=1e-4)
    assert base[..., 20:].std(axis=0).mean() > 1.5 * base[..., :10].std(axis=0).mean() > 0
    assert (result.facies.values == (GRID.z[:, None, None] < base[:, None])).all()


def test_a_level_surface_cannot_be_drawn():
    with pytest.raises(lm.InputError, match="at least 3 picks"):
        lm.Zones(["clay", "rock"], [10], draw_surfaces=True)
