from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lithomarkov as lm
from layered_site import layered
from lithomarkov.cli import main
from lithomarkov.ensembles.result import make_result
from small_site import CHAIN

RESULT = layered()


@pytest.fixture(scope="module")
def two_lenses():
    """Each is there or not, whole: 30 columns in the west, and 12 in the east. The rest is known."""
    cells, there = np.zeros((100, 2, 6, 20), np.uint8), np.random.default_rng(0).random((2, 100)) < 0.5
    cells[there[0], 0, :, :5], cells[there[1], 0, :, 18:] = 1, 1
    return make_result(cells, lm.Grid(nx=20, ny=6, nz=2), ["clay", "sand"])


@pytest.mark.parametrize(
    "subject", [{}, *({"of": "sand", "quantity": one} for one in ("thickness", "depth", "presence"))]
)
def test_the_larger_doubt_is_drilled_first_and_once(two_lenses, subject):
    found = lm.where_to_drill(two_lenses, holes=3, **subject)
    assert found.x[1] < 5 and found.x[2] > 18
    assert found.narrowing.tolist() == pytest.approx([30 / 42, 12 / 42, 0], abs=0.03)


def test_noisy_logs_tell_less_and_are_worth_repeating(two_lenses):
    found = lm.where_to_drill(two_lenses.assign_attrs(noise=0.9), "sand", holes=2)
    assert (found.x < 5).all() and found.narrowing[1] < 0.2 and found.narrowing[2] < found.alone[2]


def test_a_result_keeps_its_models_noise(tmp_path):
    lm.MarkovField(z=CHAIN, noise=0.25).simulate(lm.Grid(nx=1, nz=2), rng=0, out=tmp_path / "a.nc")
    assert lm.read(tmp_path / "a.nc").attrs["noise"] == 0.25


def test_the_command_ranks_the_candidates(two_lenses, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lm.write(two_lenses, "site.nc")
    Path("access.csv").write_text("name,Easting,Northing\na,10,3\nb,19.2,1\nc,50,3\nd,2.25,4\n")
    line = "drill site.nc --of sand --narrow volume --candidates access.csv -o"
    output = CliRunner().invoke(main, f"{line} next.csv", catch_exceptions=False).output
    assert "1 of 4 candidates lie outside" in output and "only 3 places" in output
    found = pd.read_csv("next.csv", index_col="rank")
    assert found[["candidate", "x", "y"]].to_numpy().tolist() == [[3, 2.25, 4], [1, 19.2, 1], [0, 10, 3]]
    assert found.narrowing[1] == pytest.approx(30**2 / (30**2 + 12**2), abs=0.1)
    assert "also an input" in CliRunner().invoke(main, f"{line} access.csv").output


@pytest.mark.parametrize(
    ("result", "given", "message"),
    [
        (RESULT.isel(realization=slice(5)), {}, "simulate at least 10"),
        (RESULT.isel(realization=[0] * 10), {}, "agree on every cell"),
        (RESULT.isel(realization=[0] * 10), {"of": "granite", "quantity": "top"}, "agree on granite"),
        (lm.summarize(RESULT), {}, "give the ensemble itself"),
        (RESULT, {"quantity": "volume"}, "Give a facies or a unit"),
        (RESULT, {"noise": 1}, "less than 1"),
        (RESULT, {"candidates": [(0, 0)]}, "No candidate lies in the active grid"),
        (RESULT, {"candidates": [1, 2, 3]}, "rows of"),
    ],
)
def test_refusals(result, given, message):
    with pytest.raises(lm.InputError, match=message):
        lm.where_to_drill(result, **given)
