import numpy as np
import pandas as pd
import pytest

import lithomarkov as lm
from lithomarkov.grids.hard_data import hard_data

FACIES = ["sand", "clay", "peat"]
GRID = lm.Grid(nx=3, ny=2, nz=2, dx=10, dy=10)
M = lm.MISSING


def wells(*rows):
    return lm.Wells(pd.DataFrame(rows, columns=["well", "x", "y", "top", "base", "facies"]))


def test_thin_beds_of_one_facies_add_up_and_codes_are_the_models():
    beds = [(1, 0.7, "clay"), (0.7, 0.3, "sand"), (0.3, 0, "clay"), (2, 1, "sand")]
    hard = hard_data(wells(*(("A", 25, 5, *bed) for bed in beds)), GRID, FACIES)
    assert hard.cells.tolist() == [[[M, M, 1], [M] * 3], [[M, M, 0], [M] * 3]]
    assert (hard.conflicts, hard.outside, hard.notes) == (0, 0, ())


@pytest.mark.parametrize(("upper", "lower"), [("sand", "clay"), ("clay", "sand")])
def test_a_tie_goes_to_the_higher_bed(upper, lower):
    hard = hard_data(wells(("A", 5, 5, 1, 0.5, upper), ("A", 5, 5, 0.5, 0, lower)), GRID, FACIES)
    assert FACIES[hard.cells[0, 0, 0]] == upper


def test_rounding_at_a_face_makes_no_datum():
    hard = hard_data(wells(("A", 5, 5, 1 + 1e-9, -1e-9, "sand")), GRID, FACIES)
    assert (np.count_nonzero(hard.cells != M), hard.outside) == (1, 0)


def test_conflicts_and_data_outside_are_counted_and_named():
    site = wells(("A", 5, 5, 2, 0, "sand"), ("B", 6, 6, 0.9, 0, "clay"), ("Far", 99, 5, 2, 0, "peat"))
    hard = hard_data(site, GRID, FACIES)
    assert (hard.conflicts, hard.outside, hard.cells[0, 0, 0]) == (1, 1, 0)
    assert "1 of 2 logged cells" in hard.notes[0] and "'B'" in hard.notes[0]
    assert "'Far'" in hard.notes[1]


@pytest.mark.parametrize("lay_out", [np.asfortranarray, lambda cells: cells.astype(np.int64), np.ndarray.tolist])
def test_arrays_of_any_layout_give_the_same_cells(lay_out):
    cells = np.array([0, 1, 2, M] * 3, np.uint8).reshape(GRID.shape)
    hard = hard_data(lay_out(cells), GRID, FACIES).cells
    assert hard.dtype == np.uint8 and hard.flags.c_contiguous
    np.testing.assert_array_equal(hard, cells)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (wells(("A", 500, 5, 2, 0, "sand")), "miss all the wells.*Grid.around"),
        (wells(("A", 5, 5, 2, 0, "granite")), "no facies is called 'granite'"),
        (np.zeros(GRID.shape), "float64"),
        (np.zeros((3, 2, 2), np.uint8), r"shape \(3, 2, 2\)"),
        (np.full(GRID.shape, 3), r"holds 3 at \(z, y, x\) = \(0, 0, 0\)"),
        (np.full(GRID.shape, -1), "holds -1"),
    ],
)
def test_data_that_do_not_fit_are_refused(data, message):
    with pytest.raises(lm.InputError, match=message):
        hard_data(data, GRID, FACIES)
