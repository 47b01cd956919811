"""A third party's method saves, loads, runs on an executor and serves the command line."""

import json
import multiprocessing
import os
import pickle
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import lithomarkov as lm
from lithomarkov.cli import main
from lithomarkov.models import registry
from lithomarkov.models.sampler import Realization
from small_site import CHAIN, LOGS
from toy_model import Toy

PAGE = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text()
EXAMPLE = re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1]
GRID = lm.Grid(nx=6, ny=5, nz=4)


@pytest.fixture(autouse=True)
def clean(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", {})
    LOGS.rename(columns={"top": "top_elevation", "base": "base_elevation"}).to_csv("wells.csv", index=False)


def install(folder, declared):
    (folder / "independent.py").write_text(EXAMPLE)
    (info := folder / "independent-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: independent\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[lithomarkov.methods]\n{declared}\n")


def test_the_manuals_example_serves_new_processes_once_installed(tmp_path):
    (site := tmp_path / "packages").mkdir()
    install(site, "independent = independent:Independent")
    for arguments in (
        "fit wells.csv --method independent -O prior=1e9 -o model.json",
        "simulate model.json --size 30 30 10 --seed 1 -o out.nc",
    ):
        command = [sys.executable, "-m", "lithomarkov", *arguments.split()]
        done = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(site)}, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    result = lm.read("out.nc")
    assert result.attrs["method"] == "Independent"
    assert np.bincount(result.facies.values.ravel()) / result.facies.size == pytest.approx([1 / 3] * 3, abs=0.02)


@pytest.mark.parametrize(
    ("declared", "message"),
    [("absent_module:Kind", "cannot be imported"), ("json:JSONDecoder", "no complete subclass")],
)
def test_a_broken_entry_point_spoils_only_its_own_method(declared, message, tmp_path, monkeypatch):
    install(tmp_path, f"broken = {declared}")
    monkeypatch.syspath_prepend(tmp_path)
    outcome = CliRunner().invoke(main, ["fit", "wells.csv", "--method", "broken"])
    assert outcome.exit_code == 2 and message in outcome.output
    Former().save("model.json")
    assert isinstance(lm.load("model.json"), Former)


class Former(lm.Model):
    """Written against the private hooks of the first release."""

    _bytes_a_cell = 5

    def __init__(self, share=0.3):
        super().__init__(["clay", "gravel", "sand"], [])
        self.share = share

    @classmethod
    def fit(cls, wells, share=0.5):
        return cls(share)

    def _sampler(self, grid, hard, threads):
        share = self.share

        class Sampler:
            def draw(self, seed, threads):
                cells = (np.random.default_rng(seed).random(grid.shape) < share).astype(np.uint8)
                return Realization(np.where(hard == lm.MISSING, cells, hard))

        return Sampler()

    def _targets(self, grid):
        assert super()._targets(grid) == (None, {})
        return np.array([1 - self.share, self.share, 0]), {}

    def _to_json(self):
        return {"share": self.share}

    @classmethod
    def _from_json(cls, stored):
        return cls(stored["share"])


def test_the_former_hooks_still_serve():
    model = Former(0.25)
    model.save("model.json")
    expected = model.simulate(GRID, rng=0)
    for again in (lm.load("model.json"), pickle.loads(pickle.dumps(model))):
        assert again.simulate(GRID, rng=0).identical(expected)
    assert model.bytes_per_cell == 5 and model.target_statistics(GRID)[0][1] == 0.25


def test_a_former_hook_overrides_and_reaches_a_method_of_the_package():
    class Tagged:
        def _to_json(self):
            return super()._to_json() | {"tag": 1}

    class TaggedField(Tagged, lm.MarkovField):
        pass

    TaggedField(z=CHAIN).save("model.json")
    assert {"tag", "z"} <= json.loads(Path("model.json").read_text()).keys()


def test_a_worker_finds_the_method_of_a_zone():
    model = lm.Zones([Toy(), "rock"], [2])
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert model.simulate(GRID, n=2, rng=0, executor=pool).identical(model.simulate(GRID, n=2, rng=0))


def test_a_registered_method_is_a_choice_of_the_command_line():
    def fit(*flags):
        return CliRunner().invoke(main, ["fit", "wells.csv", "-o", "model.json", "--method", *flags])

    assert fit("former").exit_code == 2
    lm.models.register("former", Former)
    lm.models.register("toy", Toy)
    assert fit("former", "-O", "share=0.9").exit_code == 0 and lm.load("model.json").share == 0.9
    assert "no option 'shar'; it has 'share'" in fit("former", "-O", "shar=1").output
    assert "has no `fit`" in fit("toy").output


def test_a_name_of_two_classes_is_refused_until_one_is_registered():
    first, second = (type("Twin", (Former,), {"__module__": module}) for module in ("one", "other"))
    second().save("model.json")
    with pytest.raises(lm.InputError, match=r"one\.Twin.*other\.Twin.*register"):
        lm.load("model.json")
    lm.models.register("twin", first)
    assert type(lm.load("model.json")) is first


@pytest.mark.parametrize(
    ("method", "kind"), [("field", Former), ("new", lm.Model), ("new", Former()), ("new", lm.MarkovField)]
)
def test_the_packages_own_names_and_what_is_no_method_cannot_be_registered(method, kind):
    with pytest.raises(lm.InputError):
        lm.models.register(method, kind)


@pytest.mark.parametrize("name", ["planted", "planted.Kind", "planted:Kind"])
def test_a_file_cannot_have_a_module_imported(name, tmp_path, monkeypatch):
    (tmp_path / "planted.py").write_text("class Kind: ...")
    monkeypatch.syspath_prepend(tmp_path)
    Path("model.json").write_text(json.dumps({"format": "lithomarkov model", "format_version": 1, "model": name}))
    with pytest.raises(lm.InputError, match="does not know"):
        lm.load("model.json")
    assert "planted" not in sys.modules
