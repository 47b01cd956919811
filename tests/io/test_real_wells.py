"""The real files beside the project, against the answers in their README."""

import pytest

import lithomarkov as lm
from well_samples import noted

LONDON = {"clay": 31.5, "sand": 29.9, "made": 14.4, "gravel": 12.2, "peat": 6.3, "rock": 4.0, "silt": 1.6}


@pytest.fixture
def real(shared):
    return lambda name, **options: lm.read_wells(shared / "data" / "wells" / name, **options)


def lengths(wells):
    table = wells.intervals
    return (table.top - table.base).groupby(table.facies).sum()


def shares(wells):
    return (100 * lengths(wells) / lengths(wells).sum()).round(1).to_dict()


def size(wells):
    return len(wells), len(wells.intervals)


def test_llobregat(real):
    wells = real("llobregat.xlsx")
    assert size(wells) == (453, 22_188 - 85) and wells.step == 1
    expected = {"arcillas y limos": 69.7, "gravillas y gravas": 16.3, "arenas": 13.6}
    assert (100 * lengths(wells) / 22_188).round(1).to_dict() == expected


def test_london(real):
    wells = real("london.ags", groups={name: f"{digit}*" for name, digit in zip(LONDON, "2415683", strict=True)})
    assert size(real("london.ags")) == (100, 775) and round(lengths(wells).sum()) == 1311
    assert shares(wells) == LONDON and noted(wells, "share a position")


def test_wigan(real):
    wells = real("wigan.ags", facies="GEOL_GEOL")
    assert len(real("wigan.ags")) == 81 and noted(wells, "overlap", ": 3 in")
    assert noted(wells, "Far from all others", "2 wells", "ATK/2018/WS11", "ATK/2018/WS10(TP)")


def test_kai_tak(real):
    wells = real("kai_tak.ags")
    assert (*size(wells), round(lengths(wells).sum())) == (80, 1603, 4710)


def test_reservoir(real):
    wells = real("reservoir.dat")
    assert size(wells) == (230, 11_705) and noted(wells, "overlap", "126 wells")
    assert shares(wells) == {1: 42.7, 4: 21.0, 3: 20.2, 5: 12.0, 2: 4.1}


def test_parowan(real):
    wells = real("parowan.xlsx")
    assert len(wells) == 224 and wells.facies == ["coarse grain", "fine grain", "mix grain"]
    assert wells.intervals.x.min() > 1e6 and noted(wells, "'Easting'", "degrees") and noted(wells, "Repeated collars")


def test_scott_valley(real):
    wells = real("scott_valley.dat")
    assert len(wells) == 463 - 1 and noted(wells, "Nothing is left", "'18175'") and len(wells.facies) == 5
    assert tuple(wells.intervals.iloc[0][["top", "base"]]) == pytest.approx((855.32366 - 0.3048, 855.32366 - 6.096))


def test_inclined(real):
    wells = real("inclined.xlsx")
    assert (len(wells), len(wells.beds())) == (10, 19)
    first = wells.select("NC-01").intervals
    assert first.top.max() == pytest.approx(372 - 43.13 * 0.766044, abs=1e-3)
    assert first.x.mean() == pytest.approx(424577.243 + 47.105 * 0.642788**2, abs=1e-2)


def test_bases_only(real):
    table = real("bases_only.csv").intervals
    assert table.base.tolist() == pytest.approx([131.8, 119.2, 86.8, 84, 73, 105.5, 53, 11])
    assert table.groupby("well").top.max().tolist() in ([110, 132], [132, 110])


def test_north_sea(real):
    wells = real("north_sea.las")
    assert size(wells) == (1, 3049) and shares(wells) == {65000: 54.4, 30000: 34.0, 65030: 11.1, 70000: 0.5}
