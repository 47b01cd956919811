"""Models of format version 2 open for good, and newer ones are refused."""

import json

import pytest

import lithomarkov as lm
from promised import LATER_FILES, LATER_MAKERS
from small_site import FACIES

from .test_stored_files import holds


@pytest.mark.parametrize("name", LATER_MAKERS)
def test_a_stored_model_opens_whole_and_simulates(name, tmp_path):
    stored, model = json.loads((LATER_FILES / f"{name}.json").read_text("utf-8")), lm.load(LATER_FILES / f"{name}.json")
    assert stored.pop("format_version") == 2
    model.save(tmp_path / "again.json")
    assert holds(json.loads((tmp_path / "again.json").read_text("utf-8")), stored)
    result = model.simulate(lm.Grid(nx=12, ny=12, nz=8), n=3, rng=0)
    assert result.category.values.tolist() == FACIES and set(result.facies.values.flat) == {0, 1, 2}
    assert ("unit_base" in result) == (name != "MarkovField.trend")


def test_a_newer_model_is_refused(tmp_path):
    stored = json.loads((LATER_FILES / "Zones.drawn.json").read_text("utf-8"))
    (tmp_path / "model.json").write_text(json.dumps(stored | {"format_version": 1000}))
    with pytest.raises(lm.InputError, match=r"format version 1000.*upgrade"):
        lm.load(tmp_path / "model.json")
