import numpy as np
import pandas as pd
import pytest

import lithomarkov as lm
from lithomarkov.grids.hard_data import hard_data


def coupled(*facies, length=400):
    z = lm.ContinuousChain.from_lengths([0.5, 0.5], [2, 2], facies=facies)
    lateral = lm.chains.lateral_chain(z, length)
    return lm.CoupledChain(x=lateral, y=lateral, z=z)


UPPER, LOWER = coupled("peat", "clay"), coupled("clay", "sand")
GRID = lm.Grid(nx=40, nz=60)
SLOPE = lm.Surface(20 + GRID.x / 2, GRID)


def labels(result):
    return result.category.values[result.facies.values]


def dipping_site(drift=0.0):
    """Peat and clay, then clay and sand, then rock, in beds that dip with the first boundary."""
    rows = []
    for well, x in enumerate(np.linspace(0.5, 36.5, 7)):
        for depth in range(-15, 18):
            pair = ("peat", "clay") if depth < 0 else ("clay", "sand") if depth < 12 else ("rock", "rock")
            top = 20 + x / 2 - depth
            rows.append((f"W{well}", x + drift * (depth + 15), 0.5, top, top - 1, pair[depth // 3 % 2]))
    return lm.Wells(pd.DataFrame(rows, columns=["well", "x", "y", "top", "base", "facies"]))


def test_each_zone_holds_its_own_facies():
    model = lm.Zones([UPPER, LOWER, "rock"], [SLOPE, 5])
    result = model.simulate(GRID, n=10, rng=0)
    assert model.facies == ["peat", "clay", "sand", "rock"]
    found = [set(labels(result)[:, model.numbers(GRID) == zone].ravel()) for zone in range(3)]
    assert found == [{"peat", "clay"}, {"clay", "sand"}, {"rock"}]
    assert {"impossible_cells_0", "impossible_cells_1"} < set(result.data_vars)


@pytest.mark.parametrize(("layering", "rise"), [("flat", 0), ("top", 10), ("base", 0), ("proportional", 5)])
def test_layers_follow_their_surfaces(layering, rise):
    """Half way up the zone, a bed rises over 20 columns by as much as its layer does."""
    model = lm.Zones(["air", LOWER], [SLOPE], base=0, layering=["flat", layering])
    cells = model.simulate(GRID, n=200, rng=0).facies.values[:, :, 0]
    assert max(range(-4, 15), key=lambda step: (cells[:, 12, 10] == cells[:, 12 + step, 30]).mean()) == rise


@pytest.mark.parametrize("layering", ["flat", "top", "base", "proportional"])
def test_data_are_honoured_whatever_their_zone(layering):
    rng = np.random.default_rng(0)
    data = np.where(rng.random(GRID.shape) < 0.3, rng.integers(4, size=GRID.shape), lm.MISSING).astype(np.uint8)
    model = lm.Zones([UPPER, LOWER, "rock"], [SLOPE, 25], top=35, base=-3, layering=layering)
    with pytest.warns(
        lm.InputWarning, match="Zone 1: .* known cells hold a facies that its model lacks .'peat', 'rock'"
    ):
        cells = model.simulate(GRID, data, n=2, rng=0).facies.values
    assert (cells == data)[:, data != lm.MISSING].all() and cells.max() == 3


def test_an_earlier_surface_cuts_off_a_later():
    numbers = lm.Zones([UPPER, LOWER, "rock"], [SLOPE, 30]).numbers(GRID)
    assert set(numbers[:, 0, 0]) == {0, 2} and set(numbers[:, 0, -1]) == {0, 1, 2}


def test_a_surface_is_carried_on_where_it_has_no_data():
    model = lm.Zones([UPPER, "rock"], lm.Surface([10, 12, np.nan], lm.Grid(nx=3, dx=10)))
    with pytest.warns(lm.InputWarning, match="nearest elevation"):
        assert model.numbers(GRID)[:, 0, -1].sum() == 12


def test_fit_from_picks_finds_beds_that_dip(tmp_path):
    wells = dipping_site()
    collars = wells.intervals.drop_duplicates("well").set_index("well")
    picks = [(20 + collars.x / 2).to_dict(), 8 + collars.x / 2]
    flat, following = (lm.Zones.fit(wells, picks, model=lm.CoupledChain, layering=name) for name in ("flat", "top"))
    assert following.facies == wells.facies
    assert [getattr(one, "facies", one) for one in following.models] == [["clay", "peat"], ["clay", "sand"], "rock"]
    assert following.models[1].x.mean_lengths[0] > 10 * flat.models[1].x.mean_lengths[0]
    result = following.simulate(GRID, wells, n=2, rng=0)
    known = hard_data(wells, GRID, following.facies).cells
    assert (result.facies.values == known)[:, known != lm.MISSING].all()
    following.save(tmp_path / "zones.json")
    assert lm.load(tmp_path / "zones.json").simulate(GRID, wells, n=2, rng=0).identical(result)


def test_inclined_holes_keep_their_contacts():
    model = lm.Zones.fit(
        dipping_site(0.1), [SLOPE], model=lm.CoupledChain, layering=["base", "top"], lateral_lengths=50
    )
    assert model.models[0].z.mean_lengths.max() < 6


def test_fit_takes_a_kind_of_model_for_each_zone():
    model = lm.Zones.fit(dipping_site(), [SLOPE, -50], model=[lm.MarkovField, LOWER, "basement"], lateral_lengths=50)
    assert isinstance(model.models[0], lm.MarkovField) and model.models[1:] == [LOWER, "basement"]
    assert model.facies == ["clay", "peat", "rock", "sand", "basement"]


def test_each_zone_forgets_the_wells_that_are_held_out():
    seen = []

    class Recording(lm.CoupledChain):
        def restricted_to(self, wells):
            seen.append(wells and (wells.names, wells.intervals.top.max()))
            return self

    inner = Recording(x=UPPER.x, z=UPPER.z)
    lm.Zones([inner] * 3, [SLOPE, -50], layering=["base", "top", "flat"]).restricted_to(dipping_site().select(["W1"]))
    assert seen == [(["W1"], 15), (["W1"], 0), None]


def test_an_outer_zone_cannot_follow_what_is_not_there():
    with pytest.warns(lm.InputWarning, match="Zone 1 has no base, so its layering is 'top'"):
        lm.Zones([UPPER, LOWER], [SLOPE], top=60, layering="proportional")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: lm.Zones([UPPER, LOWER], [30, 20, 10]), "2 models and 3 surfaces"),
        (lambda: lm.Zones([UPPER, LOWER, UPPER], [10, 20]), "from the top down"),
        (lambda: lm.Zones(UPPER, []), "give a list"),
        (lambda: lm.Zones([lm.CoupledChain, LOWER], [10]), "made or fitted"),
        (lambda: lm.Zones([UPPER, LOWER], ["top.asc"]), "read_surface"),
        (lambda: lm.Zones([UPPER, LOWER], [10], layering="wavy"), "'proportional'"),
        (lambda: lm.Zones([UPPER, LOWER], [10], layering=["flat"]), "1 for 2 zones"),
        (lambda: lm.Zones([UPPER, LOWER], [10], thickness=0), "above 0"),
        (lambda: lm.Zones([UPPER, LOWER], [10], facies=["peat", "clay"]), "'sand'"),
        (lambda: lm.Zones(["rock", "rock"], [10]), "only one facies"),
        (lambda: lm.Zones([UPPER, LOWER], [SLOPE]).simulate(lm.Grid(nx=2, origin=(1e5, 0, 0))), "no data over"),
        (lambda: lm.Zones.fit(dipping_site(), [100]), "Zone 0: No log reaches it"),
        (lambda: lm.Zones.fit(dipping_site(), [{"W9": 3}]), "no well is called 'W9'"),
        (lambda: lm.Zones.fit(dipping_site(), [{"W1": None}]), "picked in no well"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(lm.InputError, match=message):
        make()
