"""`lithomarkov mpasim`, and the annealings under `simulate`."""

from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import lithomarkov as lm
from lithomarkov.cli import main
from small_site import LOGS

# The values of the paper's parameter file.
PRINTED = (
    "1;input.dat;1;200 100 1;1 2;2 2 1;5;1 2 3 4 5;200 100 1;1;0;condfile.dat;1 2 0 3;0;ppinput.dat;0;1 2;69069;"
    "mpasim.dbg;mpasim.out"
)
IMAGE = np.add.outer(np.arange(100) // 3, np.arange(200) // 8) % 5 + 1


def write_gslib(name, names, rows):
    np.savetxt(name, rows, "%g", header="\n".join(["Synthetic", str(len(names)), *names]), comments="")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_gslib("input.dat", ["code"], IMAGE.ravel())


def run(*arguments, code=0):
    outcome = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert outcome.exit_code == code, outcome.output
    return outcome.output


def mpasim(changes, *flags, code=0, encoding="utf-8"):
    """Run the paper's file on a field of 16 x 12, with `changes` by line."""
    values = dict(enumerate(PRINTED.split(";"), 1)) | {9: "16 12 1"} | changes
    lines = ["START OF PARAMETERS:", *(f"{value}   \\a comment" for value in values.values())]
    Path("run.par").write_text("\r\n".join(lines), encoding)
    return run("mpasim", "run.par", *flags, code=code)


def output():
    return np.loadtxt("mpasim.out", int, skiprows=3).reshape(-1, 12, 16)


def test_the_file_as_printed_and_the_default_one_agree():
    lines = [f"{number}\t{value}\t\\name 1 2" for number, value in enumerate(PRINTED.split(";"), 1)]
    Path("paper.par").write_text("\n".join(["Line\tSTART OF PARAMETERS:\t", *lines]))
    run("mpasim", "paper.par")
    printed = Path("mpasim.out").read_text()
    result = lm.read("mpasim.out")
    assert result.facies.shape == (1, 1, 100, 200) and list(result.category) == [1, 2, 3, 4, 5]
    assert np.max(lm.measures.pattern_divergence(result, IMAGE, window=(1, 2, 2))) < 0.05
    Path("mpasim.out").unlink()
    assert "default one was written" in run("mpasim")
    run("mpasim")
    assert Path("mpasim.out").read_text() == printed


def test_the_debugging_file_follows_the_papers_cooling():
    mpasim({}, "--paper", encoding="utf-16")
    temperature, tried, accepted, objective = np.loadtxt("mpasim.dbg", skiprows=3).T
    assert temperature[1:] / temperature[:-1] == pytest.approx(0.2, rel=1e-5)
    assert tried[0] == 1920 and accepted[0] > 0.9 * 1920 and objective[-1] < objective[0] / 10


def test_data_by_cell_number_or_centre():
    write_gslib("my data.dat", "xyc", [[1, 1, 5], [15.5, 11.5, 2], [16, 12, 3], [17, 1, 1], [4, 9, 4]])
    printed = mpasim({10: 2, 11: 1, 12: '"my data.dat"'})
    assert output()[:, [0, 11, 8], [0, 15, 3]].tolist() == [[5, 2, 4]] * 2
    assert "1 of the 5 data" in printed and "same cell" in printed


def test_post_processing_takes_realizations_in_turn_and_freezes_codes():
    start = np.random.default_rng(0).integers(1, 6, (2, 12, 16))
    write_gslib("ppinput.dat", ["code"], start.ravel())
    mpasim({10: 3, 14: 1, 16: 2})
    start = start[[0, 1, 0]]
    assert (np.minimum(output(), 3) == np.minimum(start, 3)).all() and (output() != start).any()


def test_a_rescaled_histogram_serves_a_later_run():
    mpasim({}, "--histogram", "classes.dat", "-O", "proportions=0.4,0.15,0.15,0.15,0.15")
    mpasim({1: 0, 2: "classes.dat", 4: "unused", 10: 4})
    assert (output() == 1).mean() == pytest.approx(0.4, abs=0.05)


def test_a_listed_code_that_the_image_lacks_stays_out():
    mpasim({7: 6, 8: "9 5 4 3 2 1"})
    assert set(output().ravel()) == {1, 2, 3, 4, 5}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({1: 2}, "line 2 (parameter 1)"),
        ({2: "absent.dat"}, "absent.dat"),
        ({2: ""}, "a file's name"),
        ({3: 2}, "no column 2"),
        ({4: "200 99 1"}, "20,000 values"),
        ({6: "2 2"}, "3 whole numbers"),
        ({6: "20 2 1"}, "does not fit"),
        ({8: "1 2 3 4 4"}, "different rock codes"),
        ({8: "1 2 3 4 6"}, "holds the code 5"),
        ({9: "99999 99999 999"}, "cells"),
        ({14: 1, 16: 1, 17: 7}, "codes to freeze"),
        ({1: 0, 5: "1 1"}, "a whole number of its own"),
        ({11: 1, 12: "input.dat"}, "no column 2"),
        ({20: "input.dat"}, "would replace"),
    ],
)
def test_mistakes_are_named(changes, message):
    assert message in mpasim(changes, code=2)
    assert not Path("mpasim.out").exists()


def test_a_short_file_is_refused():
    Path("run.par").write_text("START OF PARAMETERS:\n1\n")
    assert "needs 20" in run("mpasim", "run.par", code=2)


def test_both_annealings_run_from_simulate():
    LOGS.assign(top=8 - LOGS.top, base=8 - LOGS.base, ground=8).to_csv("wells.csv", index=False)
    np.save("image.npy", IMAGE[:20, :30])
    for source, method, option in (("wells.csv", "markov", "lags=1,2"), ("image.npy", "pattern", "window=1,2,2")):
        run("simulate", source, "--method", f"{method}-annealing", "-O", option, "-n", "1", "-o", f"{method}.nc")
        trajectory = lm.read(f"{method}.nc").trajectory.values[0]
        assert trajectory[-1] < trajectory[0]
