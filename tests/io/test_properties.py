import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner

import lithomarkov as lm
from lithomarkov.cli import main
from lithomarkov.io.properties import property_table

FACIES = ["clay", "sand", "NA"]
K = {"clay": 1e-9, "sand": 1e-4, "NA": 0.01}


@pytest.mark.parametrize(
    "given",
    [
        {"k": K | {"peat": 1}},
        {"k": list(K.values())},
        {label: {"k": value} for label, value in K.items()},
        pd.DataFrame({"k": K}),
        pd.DataFrame({"remark": ["", "x", "y"], "rock": FACIES, "k": K.values()}),
        "Site A\n\nFacies;k\nNA;0,01\n Sand ;1,0E-4\nclay;1e-9\npeat;\n",
    ],
)
def test_every_form_of_table_gives_the_same(given):
    if isinstance(given, str):
        Path("rocks.csv").write_text(given, "utf-16")
        given = "rocks.csv"
    assert {name: row.tolist() for name, row in property_table(given, FACIES).items()} == {"k": list(K.values())}


@pytest.mark.parametrize(
    "given", [pd.DataFrame({"k": [1, 0], "facies": [1.0, 0.0]}), pd.DataFrame({"k": [0, 1]}), {"k": {"1": 1, 0: 0}}]
)
def test_codes_are_found_among_columns_of_numbers(given):
    assert {name: row.tolist() for name, row in property_table(given, [0, 1]).items()} == {"k": [0, 1]}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"k": {"clay": 1, "sand": 2}}, "no value for 'NA'"),
        (K, "but no name"),
        ({"k": [1, 2, "high"]}, "numbers only"),
        ({"x": K}, "already uses the name 'x'"),
        (pd.DataFrame({"facies": [*FACIES, "sand"], "k": range(4)}), "2 rows for 'sand'"),
        (pd.DataFrame({"facies": FACIES, "k": [1, None, 2]}), "no 'k' for 'sand'"),
        (3, "give a table"),
    ],
)
def test_a_faulty_table_is_refused(marked, given, message):
    with pytest.raises(lm.InputError, match=message):
        lm.with_properties(marked.made(FACIES), given)


def test_properties_follow_the_facies_and_survive_a_store(marked):
    result = lm.with_properties(marked.made(FACIES), {"k": K})
    expected = np.select([marked.cells == code for code in range(3)], list(K.values()), np.nan)
    assert result.k[(0, *marked.cell)] == 0.01
    np.testing.assert_array_equal(result.k.isel(x=[4, 0], z=1), expected[:, 1][..., [4, 0]])
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(result)).k, expected)
    lm.write(result, "a.nc")
    np.testing.assert_array_equal(lm.read("a.nc").k, expected)
    mean = lm.with_properties(lm.summarize(marked.made(FACIES)), {"k": K}).k
    np.testing.assert_allclose(mean, expected.mean(axis=0), rtol=1e-6)


def test_look_up_finds_the_marked_cell_and_reports_points_outside(marked):
    x, y, z = marked.centre
    result = lm.with_properties(marked.made(FACIES), {"k": K}).assign(objective=("realization", [3, 2, 1]))
    with pytest.warns(lm.InputWarning, match="3 of 4 points lie outside"):
        found = lm.look_up(result, [x, 0, x, 500_000], [y, y, y, 6_200_005], [z, z, 99, -7.6])
    assert found.facies.dims == ("realization", "point")
    assert found.facies[0].values.tolist() == [2, lm.MISSING, lm.MISSING, lm.MISSING]
    np.testing.assert_array_equal(found.k[0], [0.01, np.nan, np.nan, np.nan])
    assert found.objective.values.tolist() == [3, 2, 1] and found.x[1] == 0


def test_look_up_in_a_summary_and_a_section(marked):
    found = lm.look_up(lm.summarize(marked.made(FACIES)), *marked.centre)
    assert found.probability.sel(category="NA").item() == pytest.approx(1 / 3)
    assert lm.look_up(marked.result.isel(realization=0, y=1), *marked.centre).facies.item() == 2
    with pytest.raises(lm.InputError, match="one of each"):
        lm.look_up(marked.result, [1, 2], [1, 2, 3], 0)


def export(*arguments):
    return CliRunner().invoke(main, ["export", "site.nc", *arguments], catch_exceptions=False)


@pytest.fixture
def site(marked):
    lm.write(marked.made(FACIES), "site.nc")
    Path("rocks.csv").write_text("facies,K (m/s)\nclay,1e-9\nsand,1e-4\nNA,0.01\n")


def test_the_command_selects_summarizes_and_looks_up(marked, site):
    assert export("-o", "two.gslib", "-r", "2").output.endswith("Wrote two.gslib\n")
    assert np.array_equal(lm.read("two.gslib").facies[0], marked.cells[2])
    export("summary.nc", "--summary", "--properties", "rocks.csv", "--crs", "EPSG:32632")
    summary = lm.read("summary.nc")
    xr.testing.assert_equal(summary.entropy.drop_vars("crs"), lm.summarize(marked.result).entropy)
    assert summary["K (m per s)"].grid_mapping == "crs"
    Path("nodes.csv").write_text("node,Easting,Northing,Elevation\n1,0,0,0\n2,{},{},{}\n".format(*marked.centre))
    export("-o", "at.csv", "-r", "0", "--points", "nodes.csv", "--properties", "rocks.csv")
    header, outside, inside = Path("at.csv").read_text().splitlines()
    assert (header, outside) == ("x,y,z,facies,K_m_per_s", "0,0,0,,")
    assert inside.endswith(',-8.25,"NA",0.01')


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o a.vti -r 3", "no realization 3; the file has 0, 1, 2"),
        ("-o site.nc -r 0", "also an input"),
        ("-o a.vti --points rocks.csv", "--points cannot be used"),
        ("-o a.csv --points rocks.csv", "head three of them x, y and z"),
        ("-o a --modflow", "--properties"),
        ("-o a --properties rocks.csv --onto .", "no mfsim.nam"),
        ("", "Give one file to write"),
    ],
)
def test_the_command_refuses_in_a_line(site, arguments, message):
    outcome = export(*arguments.split())
    assert outcome.exit_code == 2 and message in outcome.output
