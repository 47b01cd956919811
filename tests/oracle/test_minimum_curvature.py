import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lithomarkov as lm
from lithomarkov.io.wells.curvature import directions, offsets
from lithomarkov_reference import minimum_curvature as oracle


@st.composite
def surveys(draw, steepest):
    depths = sorted(draw(st.sets(st.integers(0, 90), min_size=1, max_size=5)))
    return [oracle.Station(depth, draw(st.integers(0, steepest)), draw(st.integers(0, 360))) for depth in depths]


@given(stations=surveys(85))
def check_path(stations):
    along, inclination, azimuth = np.array(stations, float).T
    depths = np.r_[along, np.linspace(0, 110, 14)]
    expected = [oracle.position(stations, depth) for depth in depths]
    np.testing.assert_allclose(offsets(along, directions(inclination, azimuth), depths), expected, atol=1e-6)


def test_path(crosscheck):
    crosscheck.exact("minimum curvature", "positions at, between and beyond stations")
    check_path()


@given(stations=surveys(60))
def check_contacts(stations):
    logs = pd.DataFrame({"top": [0, 30.5], "base": [30.5, 100], "facies": ["clay", "sand"]})
    survey = pd.DataFrame(stations).assign(well="A")
    wells = lm.read_wells(logs.assign(well="A", x=500, y=700, ground=40), surveys=survey, angles="inclination")
    for depth, piece in zip(logs.base, wells.intervals.groupby("facies").last().itertuples(), strict=True):
        east, north, down = oracle.position(stations, depth)
        assert piece.base == pytest.approx(40 - down, abs=1e-6)
        assert np.hypot(piece.x - 500 - east, piece.y - 700 - north) <= 0.5 + 1e-6


def test_contacts_of_a_log(crosscheck):
    crosscheck.exact("minimum curvature", "contacts of an inclined log")
    check_contacts()


def test_the_oracle_follows_a_quarter_circle():
    stations = [oracle.Station(0, 0, 0), oracle.Station(50 * np.pi, 90, 90)]
    assert oracle.position(stations, 50 * np.pi) == pytest.approx((100, 0, 100))
    assert oracle.position(stations, 50 * np.pi / 3) == pytest.approx((100 - 50 * 3**0.5, 0, 50))
