import pandas as pd
import pytest
from click.testing import CliRunner

import lithomarkov as lm
from lithomarkov.cli import main
from stratified_sites import valley

SMALL = "--cell 100 100 2 -n 2 -o site.nc"


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    logs = valley(20).logs.rename(columns={"top": "top_elevation", "base": "base_elevation", "stratum": "beds"})
    logs.replace({"beds": {"Lag": "=Lag"}}).to_csv("wells.csv", index=False)


def run(line, status=0):
    outcome = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert outcome.exit_code == status, outcome.output
    return outcome.output


def test_the_default_prints_the_column_and_stores_the_surfaces():
    assert "Strata, from the top down" in run(f"simulate wells.csv {SMALL}")
    assert lm.read("site.nc").unit.values[0] == "fill"


def test_strata_can_be_left_out():
    assert "Strata," not in run(f"simulate wells.csv --strata none {SMALL}")
    assert "unit_base" not in lm.read("site.nc")


def test_picks_are_written_corrected_and_given_back():
    run("strata wells.csv --stratum beds -o picks.csv")
    picks = pd.read_csv("picks.csv")
    assert "'=Lag" in set(picks.unit)
    row = picks.query("unit == 'Clay' and thickness > 4").dropna().index[0]
    picks.loc[row, "base"] += 1.5
    picks.to_csv("picks.csv", sep=";", decimal=",", index=False)
    run("fit wells.csv --picks picks.csv -o model.json")
    strata = lm.load("model.json").strata
    assert strata.units == ["Fill", "Alluvium", "=Lag", "Clay", "Chalk"] and strata.picks.base[row] == picks.base[row]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("strata wells.csv -o wells.csv", "wells.csv"),
        ("strata wells.csv -o picks.xlsx", "ends in .csv"),
        ("strata wells.csv --picks wells.csv", "well, unit and base"),
        ("fit wells.csv --strata none --picks wells.csv -o m.json", "leave one out"),
        ("fit wells.csv --strata 2 --zone-surface 20 -o m.json", "--zone-surface"),
    ],
)
def test_refusals(line, words):
    assert words in run(line, 2)
