import numpy as np
import pandas as pd
import pytest

import lithomarkov as lm
from lithomarkov.grids.hard_data import hard_data


def site(places, tops=10.0, beds=8):
    rows = [
        (f"W{well}", x, y, top - 1.5 * bed, top - 1.5 * (bed + 1), "ab"[bed % 2])
        for well, ((x, y), top) in enumerate(zip(places, np.broadcast_to(tops, len(places)), strict=True))
        for bed in range(beds)
    ]
    return lm.Wells(pd.DataFrame(rows, columns=["well", "x", "y", "top", "base", "facies"]))


PLACES = np.random.default_rng(0).uniform(0, 1000, (30, 2))
HILL = site(PLACES, 10 + PLACES[:, 0] / 50)


def loses_nothing(wells, grid):
    return hard_data(wells, grid, wells.facies).outside == 0


def test_a_turned_grid_finds_its_columns():
    grid = lm.Grid(nx=4, ny=2, dx=10, dy=5, origin=(100, 200, 0), rotation=90)
    east, north = grid.column_centres()
    assert (east[1, 3], north[1, 3]) == pytest.approx((92.5, 235))
    np.testing.assert_array_equal(grid.column_of(east, north), np.indices((2, 4)))
    assert grid.column_of(101, 201) == (-1, -1)


def test_around_covers_the_wells_and_stops_at_the_ground():
    grid = lm.Grid.around(HILL)
    assert loses_nothing(HILL, grid) and grid.rotation == 0 and grid.size <= 2_000_000
    assert grid.dz == HILL.step == 1.5 and grid.dx == grid.dy and 50 <= grid.nx <= 200
    highest = np.where(grid.active, grid.z[:, None, None], -np.inf).max(axis=0)
    assert np.median(abs(highest - (10 + grid.x / 50))) < grid.dz
    assert lm.Grid.around(HILL, ground=None).active is None


def test_layers_are_a_third_of_the_usual_bed():
    table = HILL.intervals
    uneven = table.assign(base=table.base + np.random.default_rng(0).uniform(0, 0.5, len(table)))
    assert lm.Grid.around(lm.Wells(uneven)).dz == 0.25


def test_given_sizes_are_kept():
    grid = lm.Grid.around(HILL, dx=30, dy=70, dz=0.3)
    assert grid.spacing == (0.3, 70, 30) and loses_nothing(HILL, grid)


def test_an_oblique_corridor_is_turned_only_when_asked():
    turn = np.exp(1j * np.radians(35))
    places = (PLACES[:, 0] + 0.05j * PLACES[:, 1]) * turn + 5e5
    wells = site(np.column_stack([places.real, places.imag]))
    upright, turned = (lm.Grid.around(wells, dx=10, dy=10, rotation=rotation) for rotation in (0, "auto"))
    assert turned.rotation == pytest.approx(35, abs=1) and turned.size < upright.size / 5
    assert loses_nothing(wells, turned)


@pytest.mark.parametrize("places", [[(5, 5)], [(5, 5), (5, 5)], [(0, 0), (300, 0)], [(0, 0), (0, 300)]])
def test_lone_and_collinear_wells(places):
    wells = site(places)
    grid = lm.Grid.around(wells)
    assert loses_nothing(wells, grid) and grid.size < 100_000


def test_a_mistyped_coordinate_is_left_out_aloud():
    with pytest.warns(lm.InputWarning, match="leaves out 'W30'"):
        grid = lm.Grid.around(site([*PLACES, (500, 500_000)]))
    assert grid.ny * grid.dy < 1100


def test_a_base_and_an_outline_set_the_extent():
    grid = lm.Grid.around(HILL, dx=10, dy=10, base=-20, outline=[(0, 0), (400, 0), (0, 400)])
    assert (grid.nx, grid.ny, grid.origin) == (40, 40, (0, 0, -20))
    assert grid.active[0].mean() == pytest.approx(0.5, abs=0.02)


def test_bounds_from_an_array_and_a_function():
    grid = lm.Grid(nx=3, nz=4).bounded(ground=[1, 2.6, 9], base=lambda x, y: x - 1.5)
    assert grid.active[:, 0].sum(axis=0).tolist() == [1, 3, 3]


def test_columns_without_ground_are_inactive():
    with pytest.warns(lm.InputWarning, match="no data in 1 of 2 columns"):
        assert not lm.Grid(nx=2, nz=2).bounded(ground=[5, np.nan]).active[..., 1].any()


def test_surfaces_interpolate():
    raster = lm.Surface([[0, 10], [20, 30]], lm.Grid(nx=2, ny=2, dx=10, dy=10))
    np.testing.assert_array_equal(raster([5, 10, 0, 21], [5, 10, 20, 5]), [0, 15, 20, np.nan])
    scattered = lm.Surface.from_points([(0, 0, 1), (10, 0, 5), (10, 0, 7)])
    np.testing.assert_allclose(scattered([0, 5, 10, 50], 0), [1, 3.5, 6, 6])


ESRI = "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -9999\n1 2 3\n4 -9999 6\n"


@pytest.mark.parametrize(
    "text",
    [ESRI, ESRI.upper().replace("\n", "\r\n"), ESRI.replace("corner 100", "center 105"), ESRI.replace("3\n4", "3,0 4")],
)
def test_an_esri_grid_has_its_first_row_in_the_north(tmp_path, text):
    (tmp_path / "top.asc").write_bytes(text.encode())
    np.testing.assert_array_equal(
        lm.read_surface(tmp_path / "top.asc")([105, 125, 115], [215, 205, 205]), [1, 6, np.nan]
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 6\n", "\n", "holds 5 values"),
        ("2 3", "2 x", "line 7"),
        ("cellsize 10\n", "", "no cellsize"),
        ("s 3", "s 0", "no grid"),
    ],
)
def test_damaged_esri_grids(tmp_path, old, new, message):
    (tmp_path / "top.asc").write_text(ESRI.replace(old, new))
    with pytest.raises(lm.InputError, match=message):
        lm.read_surface(tmp_path / "top.asc")


def test_a_section_through_named_wells():
    wells = site([(0, 0), (30, 40), (30, 100), (25, 70), (500, 0)])
    section = lm.wells_along(wells, ["W0", "W1", "W2"])
    assert section.intervals.groupby("well").x.first().to_dict() == {"W0": 0, "W1": 50, "W2": 110}
    wider = lm.wells_along(wells, ["W0", "W1", "W2"], within=6)
    assert wider.names == ["W0", "W1", "W3", "W2"] and lm.Grid.around(wider).ny == 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: lm.Grid(nx=0), "nx is 0"),
        (lambda: lm.Grid(nx=2, dz=-1), "above 0"),
        (lambda: lm.Grid(nx=10**5, ny=10**5), "limit"),
        (lambda: lm.Grid(nx=2, active=[[True]]), "active has shape"),
        (lambda: lm.Grid.around(HILL.intervals), "read_wells"),
        (lambda: lm.Grid.around(HILL, rotation="fit"), "auto"),
        (lambda: lm.Grid.around(HILL, dz=1e-12), "limit"),
        (lambda: lm.Grid.around(HILL, base=100), "not above its base"),
        (lambda: lm.Grid.around(HILL, ground="dem.asc"), "read_surface"),
        (lambda: lm.Grid(nx=2).bounded(ground=-5), "No active cell"),
        (lambda: lm.Grid(nx=2).bounded(outline=[(0, 0), (1, 1)]), "three or more"),
        (lambda: lm.wells_along(HILL, [(0, 5000), (10, 5000)]), "nearest is"),
        (lambda: lm.wells_along(HILL, ["W0", "nowhere"]), "'nowhere'"),
        (lambda: lm.wells_along(HILL, [(1, 1), (1, 1)]), "no length"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(lm.InputError, match=message):
        make()
