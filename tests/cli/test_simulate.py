"""`lithomarkov fit`, `simulate` and `demo`, as a user types them."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import threadpoolctl
import xarray as xr
from click.testing import CliRunner

import lithomarkov as lm
from lithomarkov.cli import main
from lithomarkov.cli._record import recorded_model, recorded_wells
from lithomarkov.ensembles.result import grid_of
from lithomarkov.grids.hard_data import hard_data
from lithomarkov.models.runner.job import Job
from small_site import CELLS, CHAIN, FACIES, LOGS, WELLS

MODEL = lm.MarkovField(x=CHAIN, y=CHAIN, z=CHAIN)
SAVED = "simulate --model model.json -n 2"


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    LOGS.assign(top=8 - LOGS.top, base=8 - LOGS.base, ground=8).to_csv("wells.csv", index=False)
    np.save("image.npy", CELLS[0])
    MODEL.save("model.json")


def run(line, status=0):
    outcome = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert outcome.exit_code == status, outcome.output
    return outcome.output


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "line",
    [
        "simulate model.json logs.csv --collars collars.csv -o collars.csv",
        "simulate model.json logs.csv --collars collars.csv -o linked.csv",
        "simulate model.json wells.csv --outline outline.csv -o outline.csv",
        "simulate model.json wells.csv --ground-surface ground.asc -o ground.asc",
        "simulate model.json wells.csv --base-surface ground.asc2 -n 2 -o ground.asc",
        "simulate wells.csv --zone-surface ground.asc -n 1 -o ground.asc",
        "simulate a.npy.json wells.csv -o a.npy",
        "simulate model.json a.nc.partial/scratch/wells.csv -o a.nc",
        "simulate model.json a.nc.partial/scratch/wells.csv -o a.nc --restart",
        "fit logs.csv --collars collars.csv -o collars.csv",
    ],
)
def test_no_output_replaces_an_input(line):
    logs = pd.read_csv("wells.csv")
    logs.drop(columns=["x", "y", "ground"]).to_csv("logs.csv", index=False)
    logs[["well", "x", "y", "ground"]].drop_duplicates().to_csv("collars.csv", index=False)
    Path("linked.csv").symlink_to("collars.csv")
    Path("outline.csv").write_text("x,y\n-9,-9\n99,-9\n99,99\n-9,99\n")
    for name in ("ground.asc", "ground.asc2"):
        Path(name).write_text("ncols 2\nnrows 2\nxllcorner -99\nyllcorner -99\ncellsize 200\n4 4\n4 4\n")
    MODEL.save("a.npy.json")
    Path("a.nc.partial/scratch").mkdir(parents=True)
    logs.to_csv("a.nc.partial/scratch/wells.csv", index=False)
    before = contents()
    assert re.search("is also an input|is no legend", run(line, status=2))
    assert contents() == before


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        (f"{SAVED} --size 3 3 3 -o a.npy --restart", "--restart"),
        (f"{SAVED} --size 3 3 3 -o a.nc --no-validate", "--no-validate"),
        (f"{SAVED} wells.csv -o a.nc --image-size 3 3 3", "--image-size"),
        ("simulate known.nc --model model.json -o a.nc --facies rock", "--facies"),
        ("fit wells.csv --image-column facies", "--image-column"),
        ("simulate known.nc --model model.json -o a.nc --line A,B", "--line"),
    ],
)
def test_a_flag_without_effect_gets_a_note(line, flag):
    MODEL.simulate(lm.Grid(nx=3), out="known.nc")
    assert f"Note: {flag} has no effect" in run(line)


def test_threads_limit_the_fit(monkeypatch):
    def fit(wells):
        limits.update(pool["num_threads"] for pool in threadpoolctl.threadpool_info())
        return MODEL

    limits = set()
    monkeypatch.setattr(lm.MarkovField, "fit", staticmethod(fit))
    with threadpoolctl.threadpool_limits(2):
        assert "Note: --threads" in run("fit wells.csv --threads 1")
    assert limits == {1}


def honours(result, wells):
    hard = hard_data(wells, grid_of(result), result.category.values.tolist()).cells
    known = hard != lm.MISSING
    return known.any() and (result.facies.values[:, known] == hard[known]).all()


def test_wells_alone_are_enough_and_the_recorded_command_repeats_the_run():
    printed = run("simulate wells.csv -o site.nc -n 2")
    result = lm.read("site.nc")
    assert honours(result, WELLS) and f"{result.sizes['x']} x {result.sizes['y']} x {result.sizes['z']}" in printed
    assert f"seed {result.attrs['seed']}" in printed
    run(result.attrs["command"].removeprefix("lithomarkov"))
    xr.testing.assert_equal(lm.read("site.nc"), result)


def test_fit_then_simulate_is_the_library():
    run("fit wells.csv -o fitted.json -O lateral_lengths=4")
    run("simulate fitted.json wells.csv -o site.nc -n 2 --seed 3 --cell 1 1 1")
    wells, result = lm.read_wells("wells.csv"), lm.read("site.nc")
    model = lm.MarkovField.fit(wells, lateral_lengths=4)
    xr.testing.assert_equal(result, model.simulate(lm.Grid.around(wells, dx=1, dy=1, dz=1), wells, n=2, rng=3))
    assert recorded_model(result).to_stored() == model.to_stored()
    assert recorded_wells(result).intervals.equals(wells.intervals)


def test_a_box_needs_no_wells():
    run(f"{SAVED} -o box.nc --size 4 3 2 --cell 5 6 7 --origin 1 2 -3 --rotation 30")
    expected = lm.Grid(nx=4, ny=3, nz=2, dx=5, dy=6, dz=7, origin=(1, 2, -3), rotation=30)
    assert grid_of(lm.read("box.nc")) == expected


def test_a_size_alone_covers_the_wells():
    run(f"{SAVED} wells.csv -o box.nc --size 13 12 8")
    result = lm.read("box.nc")
    assert result.facies.shape == (2, 8, 12, 13) and result.attrs["data_outside"] == 0 and honours(result, WELLS)


def test_unconditional_keeps_the_grid_and_drops_the_data():
    for name, flag in (("held", ""), ("free", "--unconditional")):
        run(f"{SAVED} wells.csv -o {name}.nc --cell 1 1 1 --seed 1 {flag}")
    held, free = lm.read("held.nc"), lm.read("free.nc")
    assert grid_of(held) == grid_of(free) and honours(held, WELLS) and not honours(free, WELLS)


@pytest.mark.parametrize("outline", ['"0,0 13,0 0,12"', "outline.csv"])
def test_surfaces_and_an_outline_bound_the_grid(outline):
    Path("outline.csv").write_text("Northing;Easting\n0;0\n0;13\n12;0\n")
    run(f"{SAVED} wells.csv -o site.nc --cell 1 1 1 --ground-surface 6 --base-surface 2 --outline {outline}")
    expected = lm.Grid.around(WELLS, dx=1, dy=1, dz=1, ground=6, base=2, outline=[(0, 0), (13, 0), (0, 12)])
    assert grid_of(lm.read("site.nc")) == expected


def test_a_line_makes_a_section():
    run(f"{SAVED} wells.csv -o section.nc --line W0-0,W12-0 --within 1")
    assert lm.read("section.nc").sizes["y"] == 1


def test_an_image_gives_the_grid_and_known_cells_are_honoured():
    known = np.where(np.arange(16)[:, None] == 5, CELLS[0], lm.MISSING).astype(np.uint8)
    np.save("known.npy", known)
    run("simulate image.npy --method pattern-annealing --data known.npy -o map.nc -n 2")
    cells = lm.read("map.nc").facies.values
    assert cells.shape == (2, 1, 16, 16) and (cells[:, 0, 5] == CELLS[0, 5]).all()


def test_a_mesh_is_fitted_saved_and_exported():
    run("fit image.npy -o mesh.json")
    run("simulate mesh.json --size 9 7 1 --seed 2 -n 2 -o map.gslib")
    expected = lm.MarkovMesh.fit(CELLS[0]).simulate(lm.Grid(nx=9, ny=7), n=2, rng=2)
    np.testing.assert_array_equal(lm.read("map.gslib").facies, expected.facies)


def test_a_stopped_run_says_so_and_resumes_or_restarts(monkeypatch):
    draw, line = Job.draw, "simulate model.json --size 5 4 3 -n 4 --threads 1 -o site.nc"

    def stopping(self, sampler, index, threads):
        if index == 2:
            raise KeyboardInterrupt
        return draw(self, sampler, index, threads)

    def stop():
        with monkeypatch.context() as patch:
            patch.setattr(Job, "draw", stopping)
            assert "2 realizations so far" in run(f"{line} --seed 7", 130)

    stop()
    assert "differs from this one in its seed" in run(f"{line} --seed 8", 2)
    assert "seed 7" in run(line)
    xr.testing.assert_equal(lm.read("site.nc"), MODEL.simulate(lm.Grid(nx=5, ny=4, nz=3), n=4, rng=7))
    stop()
    run(f"{line} --seed 8 --restart")
    assert lm.read("site.nc").attrs["seed"] == "8"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("simulate -o a.nc", "nothing to simulate from"),
        ("simulate absent.csv -o a.nc", "absent.csv"),
        ("simulate wells.csv -o a.doc", "a.doc"),
        ("simulate wells.csv -o a.nc --report a.pdf", ".html"),
        ("simulate wells.csv -o absent/a.nc", "no folder"),
        ("simulate wells.csv -o a.nc --facies rock", "no column 'rock'"),
        ("simulate wells.csv -o a.nc -O speed=9", "no option 'speed'"),
        ("simulate wells.csv -o a.nc --within 5", "without --line"),
        ("simulate image.npy -o a.nc --method field", "--method mesh"),
        (f"{SAVED} -o a.nc", "--size NX NY NZ"),
        (f"{SAVED} -o a.nc --method field", "already fitted"),
        (f"{SAVED} -o a.nc --size 0 1 1", "nx is 0"),
        (f"{SAVED} -o a.nc --size 100000 100000 100000", "the limit is"),
        (f"{SAVED} -o a.nc --size 2 2 2 --rotation north", "degrees"),
        (f"{SAVED} wells.csv -o a.nc --cell 1 1 nan", "dz is nan"),
        (f"{SAVED} wells.csv -o a.nc --origin 0 0 0", "without --size"),
        (f"{SAVED} wells.csv -o a.nc --size 2 2 2 --origin 900 900 0", "grid"),
        (f"{SAVED} image.npy -o a.nc", repr(FACIES[0])),
        (f"{SAVED} -o a.nc --size 2 2 2 --scheduler absent.json", "scheduler file"),
        ("fit wells.csv -o wells.csv", "would replace"),
        ("fit image.npy image.npy --method pattern-annealing", "one training image"),
    ],
)
def test_mistakes_get_one_line_and_leave_no_file(line, cause):
    before = set(Path().iterdir())
    last = run(line, 2).splitlines()[-1]
    assert last.startswith("Error: ") and cause in last
    assert set(Path().iterdir()) == before


def test_the_demo_leaves_an_ensemble_that_honours_its_wells():
    run("demo -o here")
    assert honours(lm.read("here/ensemble.nc"), lm.read_wells("here/synthetic_wells.csv"))
    beds = lm.read_wells("here/synthetic_wells.csv").beds().groupby("well").facies.agg(list)
    assert beds["BH04"][:2] == ["clay", "peat"] and beds["BH04"][-2:] == ["gravel", "clay"]
    assert "BH01" in Path("here/report.html").read_text("utf-8")
    assert lm.read_image("here/synthetic_image.gslib").facies.shape == (1, 1, 150, 150)
    assert Path("here/sections.png").read_bytes().startswith(b"\x89PNG")
