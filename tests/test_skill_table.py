"""The script behind `make skill`."""

import runpy
import sys
from pathlib import Path

import pytest

import lithomarkov as lm
from synthetic_sites import GRID, trended_site

BENCHES = Path(__file__).parents[1] / "benches"


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(BENCHES)
    return runpy.run_path(str(BENCHES / "skill.py"))


def test_a_folder_without_the_data_is_named(script, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["skill.py", "--shared", str(tmp_path)])
    with pytest.raises(SystemExit):
        script["main"]()
    assert f"{tmp_path} has no yardstick.py" in capsys.readouterr().err


def test_a_sheet_of_a_synthetic_site(script, tmp_path, monkeypatch):
    wells, model = trended_site()
    monkeypatch.setattr(lm.MarkovField, "fit", lambda _: model)
    assert script["draw_sheet"]("Synthetic", wells, GRID, tmp_path / "new" / "a.png").read_bytes()[1:4] == b"PNG"


def test_the_rivals_score_as_published_with_the_data(script, yardstick):
    assert yardstick.held_out_brier("kai_tak", script["by_proportions"]) == pytest.approx(0.701, abs=0.001)
    assert yardstick.held_out_brier("kai_tak", script["by_forest"]) == pytest.approx(0.391, abs=0.005)
