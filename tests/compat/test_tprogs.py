"""T-PROGS projects, run as a user runs them."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import lithomarkov as lm
from lithomarkov.cli import main
from lithomarkov.ensembles.result import as_result
from lithomarkov.io.grids.tprogs import read_array, write_array

SHARES = np.array([0.2, 0.5, 0.3])
RATES = np.array([[-1.0, 0.6, 0.4], [0.34, -0.52, 0.18], [0.1, 0.4667, -0.5667]])
BLOCK = "1\n-1.0 0 0.4\n0 0 0\n0.1 0 -0.5667"
GAMEAS = (
    "Notes\nSTART\nwells.eas\n1 2 3\n3 4 5 6\n-1 2\nout.eas\n2\n1\n0.5\n1\n0 90 0.1 90 22.5 0.1\n2\n1 2 11\n2 1 12\n"
)
ROWS = ["0.5 0.5 0.5 1 0 0", "0.5 0.5 1.5 0 1 0", "0.5 0.5 2.5 0 1 0", "6.5 3.5 0.5 1 0 0", "6.5 3.5 1.5 0 0 1"]
TSIM = {
    "head": "3\n0.2 0.5 0.3",
    "output": "sim.asc\n2\n1\ntsim.dbg",
    "seed": "41",
    "count": "1",
    "grid": "0 8 1\n0 6 1\n0 4 1",
    "search": "1 8\n1\n0.001",
    "model": "tp.bgr\ndet.bgr",
    "data": "wells.eas",
    "angles": "0 0\n0 0",
    "files": "none\nnone",
    "quench": "2 1e-5 0\n0.4",
}


def mcmod(z=BLOCK, *, background=2, x=BLOCK, y=BLOCK):
    head = f"3\n0.2 0.5 0.3\n{background}\nmcmod.dbg\ntp.bgr\ndet.bgr\n0.4 0.4 0.4\n1 1 1\n"
    return head + f"x.eas\n4 0.5\n{x}\ny.eas\n4 0.5\n{y}\nz.eas\n4 0.5\n{z}\n"


def tsim(**changes):
    return "\n".join((TSIM | changes).values()) + "\n"


def write_data(rows):
    Path("wells.eas").write_text("\n".join(["synthetic", "6", *"xyzabc", *rows]) + "\n")


def run(program, text=None, *options, code=0):
    if text is not None:
        Path(f"{program}.par").write_bytes(text if isinstance(text, bytes) else text.encode())
    outcome = CliRunner().invoke(main, ["tprogs", program, f"{program}.par", *options], catch_exceptions=False)
    assert outcome.exit_code in np.ravel(code), outcome.output
    return outcome.stderr


def curves(path):
    lines = Path(path).read_text().splitlines()
    return np.array(lines[0].split(), float), np.loadtxt(lines[2 + int(lines[1]) :])


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")
    write_data(ROWS)


@pytest.fixture
def original(shared):
    folder = shared / "data/tprogs"
    for name in ("gameas.par", "mcmod.par", "tsim.par", "wells.eas"):
        shutil.copyfile(folder / name, name)
    return folder


def test_gameas_and_mcmod_match_tprogs(original, yardstick):
    run("gameas")
    run("mcmod")
    for name in ("tpz.eas", "tpxm.eas", "tpym.eas", "tpzm.eas"):
        for ours, theirs in zip(curves(name), curves(original / name), strict=True):
            assert_allclose(ours, theirs, atol=1.001e-4, rtol=0)
    for name in ("tpxyz.bgr", "det.bgr"):
        assert_allclose(read_array(name, floats=True), read_array(original / name, floats=True), atol=1e-5, rtol=0)
        assert Path(name).stat().st_size == (original / name).stat().st_size
    model = lm.load("mcmod.par")
    for axis, rates in yardstick.field_case("coarse").rates.items():
        assert_allclose(getattr(model, axis).rates, rates, atol=1e-9)


def test_tsim_scores_as_well_as_tprogs(original, yardstick):
    shutil.copyfile(original / "tpxyz.bgr", "tpxyz.bgr")
    run("tsim")
    ours, theirs = read_array("tsim_quenched.asc"), read_array(original / "tsim_quenched.asc.gz")
    assert_array_equal(np.minimum(ours, 0), np.minimum(theirs, 0))
    found, due = (yardstick.field_score(abs(cells) - 1, yardstick.field_case("coarse")) for cells in (ours, theirs))
    assert found["transiogram_error"] <= due["transiogram_error"]
    assert found["proportion_error"] <= max(due["proportion_error"], 0.001)
    assert abs(found["length_ratio"] - 1) <= max(abs(due["length_ratio"] - 1), 0.01)


def test_gameas_counts_upward():
    assert "Note" not in run("gameas", GAMEAS)
    shares, table = curves("out.eas")
    assert_allclose(shares, [0.4, 0.4, 0.2])
    assert_allclose(table, [[0, 0, 0], [1, 0.5, 0], [2, 1, 0]])
    run("gameas", GAMEAS.replace("0.1 90", "0.1 -90"))
    assert_allclose(curves("out.eas")[1], [[0, 0, 0], [1, 0, 0.3333], [2, 0, 1]])


def _factors(option):
    """The matrix that stands for RATES under an option, by the manual's formulas."""
    lengths = -1 / RATES.diagonal()
    bodies = SHARES / lengths
    unit = {
        3: 1 / lengths[:, None],
        4: bodies.sum() / SHARES[:, None],
        5: lm.ContinuousChain.from_lengths(SHARES, lengths).rates,
        6: SHARES / (lengths * (1 - SHARES))[:, None],
        7: bodies / (lengths * (bodies.sum() - bodies))[:, None],
    }[option]
    return np.where(np.eye(3), lengths, RATES / unit)


@pytest.mark.parametrize(("option", "background"), [(3, 2), (4, 2), (5, 2), (6, 2), (3, 0), (5, 0), (7, 0)])
def test_each_option_gives_the_rates(option, background):
    block = "\n".join([str(option), *(" ".join(map(str, row)) for row in _factors(option))])
    Path("mcmod.par").write_text(mcmod(block, background=background, x=block, y=block))
    model = lm.load("mcmod.par")
    assert_allclose(model.z.rates, RATES, atol=2e-4)
    assert model.facies == [1, 2, 3] and not model.notes


def test_option_2_reads_what_option_1_wrote():
    run("mcmod", mcmod())
    Path("z.eas").rename("measured.eas")
    run("mcmod", mcmod("2\nmeasured.eas\n2"))
    assert_allclose(curves("z.eas")[1], curves("measured.eas")[1], atol=2e-4)


def test_option_7_derives_the_length_of_the_background():
    found = []
    for length in (0, 7):
        Path("mcmod.par").write_text(mcmod(f"7\n1 0 1\n0 {length} 0\n1 0 2"))
        found.append(lm.load("mcmod.par").z)
    assert_allclose(found[0].rates, found[1].rates, atol=1e-4)
    bodies = SHARES / found[0].mean_lengths
    assert found[0].embedded[0, 2] == pytest.approx(bodies[2] / bodies[1:].sum(), abs=1e-4)


@pytest.mark.parametrize(
    "block", ["1\n-1 0 -1\n0 0 0\n0.1 0 -0.5", "3\n1 0 0.2\n0 0 0\n-1 0 2", "6\n1 0 -1\n0 0 0\n.5 0 2"]
)
def test_minus_one_asks_for_symmetry(block):
    Path("mcmod.par").write_text(mcmod(block))
    chain = lm.load("mcmod.par").z
    assert chain.directionality < 1e-9 and chain.rates[0, 2] > 0.1


def test_negative_rates_are_written_as_they_are_and_mended_for_a_simulation():
    assert "rate from 1 to 2 is negative" in run("mcmod", mcmod("1\n-1 0 1.2\n0 0 0\n0.1 0 -1"))
    assert curves("z.eas")[1][1, 2] < 0.02
    with pytest.warns(lm.InputWarning, match="z rates of mcmod.par .* were mended"):
        assert_allclose(lm.load("mcmod.par").z.proportions, SHARES)


def test_an_axis_without_lags_makes_a_section():
    run("mcmod", mcmod().replace(f"y.eas\n4 0.5\n{BLOCK}", "y.eas\n0 0"))
    assert read_array("det.bgr", floats=True).shape[1] == 1
    run("tsim", tsim(grid="0 8 1\n0 1 1\n0 4 1"))
    assert read_array("sim.asc").shape == (4, 1, 8)
    assert "no chain for 'y'" in run("tsim", tsim(), code=2)


def test_a_file_as_people_keep_it_reads_like_a_clean_one():
    run("mcmod", mcmod())
    clean = Path("tp.bgr").read_bytes()
    text = (
        mcmod()
        .replace("3\n0.2 0.5 0.3", "3   /categories\n2.D-1, 0.5,\n\n.3 proportions")
        .replace("tp.bgr", ".\\other.bgr".ljust(40) + "model")
        .replace("x.eas", "x.eas /x curves")
        .replace("\n0 0 0", "\n3*0.")
    )
    run("mcmod", text.replace("\n", "\r\n").encode("utf-16"))
    assert Path("other.bgr").read_bytes() == clean


def test_tsim_marks_the_data_and_numbers_its_files():
    run("mcmod", mcmod())
    write_data([*ROWS, "0.6 0.6 0.6 0 0 1", "50 0 0 1 0 0"])
    said = run("tsim", tsim(count="2", output="sim.bgr\n1\n1\ntsim.dbg", data="WELLS.EAS"), "-o", "all.nc")
    assert "wratio (0.001)" in said and "1 of the 7 rows of wells.eas lie outside" in said and "earlier row" in said
    first, second = read_array("sim.bgr1"), read_array("sim.bgr2")
    assert first[first < 0].tolist() == [-1, -1, -2, -3, -2] and first[1, 3, 6] == -3
    assert (first != second).any()
    assert_array_equal(lm.read("all.nc").facies.values + 1, abs(np.array([first, second])))


def test_tsim_takes_our_models_too():
    run("mcmod", mcmod())
    lm.load("mcmod.par").save("model.json")
    drawn = []
    for options in ([], ["--model", "mcmod.par"], ["--model", "model.json"]):
        run("tsim", tsim(quench="0 0 0"), *options)
        drawn.append(read_array("sim.asc"))
    assert_array_equal(drawn[1], drawn[2])
    assert (drawn[0] == drawn[1]).mean() > 0.98


def test_a_centred_turned_and_tilted_grid():
    run("mcmod", mcmod())
    x, y, z = 13.2, 18.9, 1.4
    write_data([f"{x} {y} {z} 0 0 1"])
    run("tsim", tsim(grid="10 -5 1\n20 -4 1\n0 -3 1", angles="60 60\n40 40"))
    (sin, up), (cos, flat) = np.sin(np.radians([60, 40])), np.cos(np.radians([60, 40]))
    along = (y - 20) * cos + (x - 10) * sin
    due = [z * flat - along * up + 3.5, along * flat + z * up + 4.5, (x - 10) * cos - (y - 20) * sin + 5.5]
    cells = read_array("sim.asc")
    assert cells.shape == (7, 9, 11)
    assert np.argwhere(cells == -3).tolist() == [np.floor(due).tolist()]


def test_angles_turn_the_bodies():
    long = "1\n-0.1 0 0.04\n0 0 0\n0.01 0 -0.05667"
    run("mcmod", mcmod(y=long))
    with Path("dip.bgr").open("wb") as file:
        write_array(file, np.full((24, 30, 8), 800), binary=True)

    def alike(cells, z, y, x):
        return (cells == np.roll(cells, (z, y, x), (0, 1, 2))).mean()

    assert "unconditional" in run("tsim", tsim(grid="0 40 1\n0 40 1\n0 3 1", angles="0 45\n0 0", data="none"))
    assert alike(cells := read_array("sim.asc"), 0, 2, 2) > alike(cells, 0, 2, -2) + 0.15
    run("tsim", tsim(grid="0 8 1\n0 30 1\n0 24 1", files="none\ndip.bgr", data="none"))
    assert alike(cells := read_array("sim.asc"), 2, 2, 0) > alike(cells, 2, -2, 0) + 0.15


def test_rows_of_probabilities_are_soft_data():
    run("mcmod", mcmod())
    write_data([f"{x + 0.5} {y + 0.5} 0.5 0.9 0.05 0.05" for x in range(8) for y in range(6)])
    assert "48 rows of probabilities" in run("tsim", tsim())
    cells = read_array("sim.asc")
    assert cells.min() > 0 and (cells[0] == 1).mean() > 0.7 > 0.45 > (cells[3] == 1).mean()


def test_outputs_replace_no_input_and_nothing_foreign():
    Path("../thesis.txt").write_text("mine")
    assert "lies outside" in run("gameas", GAMEAS.replace("out.eas", "../thesis.txt"), code=2)
    assert "which it also reads" in run("gameas", GAMEAS.replace("out.eas", "wells.eas"), code=2)
    assert Path("../thesis.txt").read_text() == "mine" and Path("wells.eas").read_text().startswith("synthetic")
    for _ in range(2):
        run("gameas", GAMEAS.replace("out.eas", "../out.eas"))


@pytest.mark.parametrize(
    ("program", "text", "message"),
    [
        ("gameas", mcmod(), "no line that begins with STAR"),
        ("gameas", GAMEAS.replace("3 4 5 6", "3 4 5 9"), "has 6 columns; it needs 9"),
        ("gameas", GAMEAS.replace("1 2 11", "1 2 13"), "line 14: 13 cannot be a curve's type"),
        ("gameas", GAMEAS.replace("-1 2", "5 6"), "No row"),
        ("mcmod", mcmod().replace("0.2 0.5 0.3", "0.2 0.5 0.5"), "line 2: The proportions add up to 1.2"),
        ("mcmod", mcmod().replace("0.2 0.5 0.3", "0.2 0.5 /0.3"), "2 numbers before the '/'"),
        ("mcmod", mcmod("1\n-1 0 -1\n0 0 0\n-1 0 -1"), "-1 stands both from 1 to 3 and back"),
        ("mcmod", mcmod("5\n1 0 1\n0 0 0\n1 0 1"), "mean length of category 2 is 0"),
        ("mcmod", mcmod("1\n1 0 0\n0 0 0\n0 0 1"), "diagonal is negative"),
        ("mcmod", mcmod().replace("1 1 1", "1e-3 1e-3 1e-3"), "too large"),
        ("mcmod", mcmod()[:-14], "ends before row 3 of the z matrix"),
        ("tsim", tsim(), "run `lithomarkov tprogs mcmod` first"),
        ("tsim", tsim(quench="-2 0 0\n0.4"), "maxit is -2"),
        ("tsim", tsim(grid="0 8 1\n0 -6 1\n0 4 1"), "only some of the three counts"),
        ("tsim", tsim(grid="100 8 1\n0 6 1\n0 4 1"), "None of the 5 rows"),
        ("tsim", tsim(model="wells.eas\ndet.bgr"), "Cannot read"),
    ],
)
def test_bad_input_names_its_cause(program, text, message):
    assert message in run(program, text, code=2)


WORDS = ["", "0", "-1", "2", "7", "1e-29", "1e37", "-1e37", "0.5", "/", "x", ".", "nul", "\n", "9" * 300, "3*1"]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("program", ["gameas", "mcmod", "tsim"])
@settings(max_examples=30)
@given(
    edits=st.dictionaries(st.integers(0, 99), st.sampled_from(WORDS) | st.text("1e-.*, é\0", max_size=5), max_size=3)
)
def test_any_file_gives_a_result_or_a_message(program, edits):
    if program == "tsim" and not Path("tp.bgr").exists():
        run("mcmod", mcmod())
    text = {"gameas": GAMEAS, "mcmod": mcmod("5\n1 0 1\n0 2 0\n-1 0 2"), "tsim": tsim()}[program]
    words = text.replace("\n", " \n ").split(" ")
    places = [place for place, word in enumerate(words) if word.strip()]
    for place, word in edits.items():
        words[places[place % len(places)]] = word
    run(program, " ".join(words), code=(0, 2))


@pytest.mark.parametrize(
    ("named", "place"),
    [
        ("DATA\\W.EAS", "data/w.eas"),
        ("..\\PROJECT\\Data\\Site\\W.eas", "data/site/w.eas"),
        ("C:\\tprogs\\w.eas", "w.eas"),
        ("C:\\tprogs\\DATA\\w.eas", "data/w.eas"),
        ("C:\\tprogs\\data\\w.eas", "../data/w.eas"),
        ("C:\\Program Files\\T-PROGS\\my first site\\data\\w.eas", "data/w.eas"),
        ("\\\\server\\share\\w.eas", "w.eas"),
        ("/home/someone/site/w.eas", "w.eas"),
        ("w.eas the wells", "w.eas"),
    ],
)
def test_data_are_found_where_the_project_was_copied_to(named, place):
    Path(place).parent.mkdir(parents=True, exist_ok=True)
    Path("wells.eas").rename(place)
    run("mcmod", mcmod())
    notes = run("tsim", tsim(data=named))
    assert (read_array("sim.asc") < 0).sum() == len(ROWS) and "unconditional" not in notes
    assert ("was taken as" in notes) == (named[0] not in "D.")


def test_outputs_go_to_the_folders_of_the_copy():
    Path("out").mkdir()
    run("mcmod", mcmod().replace("tp.bgr", "C:\\tprogs\\tp.bgr").replace("det.bgr", "D:\\a\\OUT\\det.bgr"))
    run("tsim", tsim(model="C:\\tprogs\\tp.bgr\nnone", output="OUT\\sim.asc\n2\n1\ntsim.dbg"))
    assert sorted(path.name for path in Path("out").iterdir()) == ["det.bgr", "sim.asc"]
    assert "write over" in run("tsim", tsim(output="C:\\tprogs\\wells.eas\n2\n1\ntsim.dbg"), code=2)


def test_tsim_names_the_realizations_that_an_earlier_run_leaves():
    run("mcmod", mcmod())
    assert "not part of this one" not in run("tsim", tsim(count="3"))
    assert "not part of this one: 'sim.asc3'." in run("tsim", tsim(count="2"))


def test_tsim_is_not_read_by_the_legend_of_an_earlier_export():
    run("mcmod", mcmod())
    lm.write(as_result(np.arange(192).reshape(4, 6, 8) % 3 + 7), "sim.asc")
    run("tsim", tsim())
    assert lm.read("sim.asc").category.values.tolist() == [1, 2, 3]


def test_binary_cells_of_one_byte():
    run("mcmod", mcmod())
    run("tsim", tsim(output="four.bgr\n1\n1\ntsim.dbg"), "-o", "sim.nc")
    run("tsim", tsim(output="one.bgr\n1\n1\ntsim.dbg"), "--cell-bytes", "1")
    assert CliRunner().invoke(main, ["export", "sim.nc", "-o", "exported.bgr", "--cell-bytes", "1"]).exit_code == 0
    cells, length = read_array("four.bgr").astype(np.int8), (8 * 6 * 4).to_bytes(4, "little")
    assert Path("one.bgr").read_bytes()[32:] == length + cells.tobytes() + length
    assert Path("exported.bgr").read_bytes()[32:] == length + abs(cells).tobytes() + length
    with pytest.raises(lm.InputError, match="give 1 or 4"):
        lm.write(lm.read("sim.nc"), "a.bgr", cell_bytes=2)
