"""A given azimuth is the direction along which the y chain is fitted; it does not turn the bodies."""

import numpy as np
import pytest

import lithomarkov as lm
from synthetic_sites import GRID, VERTICAL, cut_wells


@pytest.fixture(scope="module")
def wells():
    """Of bodies that are four times as long toward 60 degrees as across."""
    x, y = (lm.chains.lateral_chain(VERTICAL, length) for length in (40, 160))
    return cut_wells(lm.MarkovField(x=x, y=y, z=VERTICAL, azimuth=60).simulate(GRID, rng=0).facies.values[0], GRID, 150)


def length(chain):
    return chain.proportions @ chain.mean_lengths


@pytest.mark.parametrize("method", [lm.CoupledChain, lm.MarkovAnnealing])
@pytest.mark.parametrize(("azimuth", "longer"), [(60, "y"), (150, "x"), (90, "y"), (0, "x")])
def test_the_bodies_stay_where_the_wells_have_them(wells, method, azimuth, longer):
    model = method.fit(wells, azimuth=azimuth)
    short, long = sorted([length(model.x), length(model.y)])
    assert model.to_stored()["azimuth"] == azimuth and length(getattr(model, longer)) == long > 1.2 * short
    if azimuth in (60, 150):
        assert [short, long] == pytest.approx([40, 160], rel=0.3)


@pytest.mark.parametrize("method", [lm.CoupledChain, lm.MarkovAnnealing])
def test_none_is_no_azimuth(wells, method):
    stored = method.fit(wells, azimuth=None).to_stored()
    assert np.mod(stored["azimuth"], 90) == pytest.approx(60, abs=10)
