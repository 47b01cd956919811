import numpy as np
import pytest

import lithomarkov as lm
from layered_site import layered
from lithomarkov_reference import maps as oracle

RESULT = layered()


def by_the_oracle(facies, units):
    cells, bases = RESULT.facies.values, RESULT.unit_base.values[:, :-1]
    found = {}
    for j, i in np.argwhere((cells[0] != lm.MISSING).any(axis=0)):
        columns = [[None if code == lm.MISSING else code for code in one[:, j, i].tolist()] for one in cells]
        realizations = [
            oracle.of_facies(column, -4, 1, facies, own, units)
            if facies
            else oracle.of_units(column, -4, 1, own, units)
            for column, own in zip(columns, bases[..., j, i].tolist(), strict=True)
        ]
        for name, value in oracle.mapped(realizations, oracle.ground(columns[0], -4, 1)).items():
            found.setdefault(name, np.full(cells.shape[2:], np.nan))[j, i] = value
    return found


@pytest.mark.parametrize(
    ("of", "unit", "facies", "units"),
    [
        ("sand", None, [1], range(4)),
        (["rock", "made ground"], None, [2, 3], range(4)),
        ("sand", "granite", [1], [3]),
        ("fill", None, [], [0]),
        (None, "clay", [], [2]),
        ("granite", None, [], [3]),
        (["fill", "clay"], None, [], [0, 2]),
    ],
)
def test_maps_are_the_oracles(of, unit, facies, units, crosscheck):
    crosscheck.exact("Maps", "presence, thickness, depth and top, of facies and of units")
    found, expected = lm.maps(RESULT, of, unit=unit), by_the_oracle(facies, units)
    assert list(found) == list(expected)
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, atol=1e-9)


def test_a_unit_is_told_from_the_facies_of_its_name(crosscheck):
    same = np.allclose(lm.maps(RESULT, "clay").depth_p50, by_the_oracle([], [2])["depth_p50"], equal_nan=True)
    crosscheck.rejects("Maps", "a facies in the place of a unit", float(same))
