"""`--config`, and the file that repeats a run."""

import json
import shlex
import shutil
import tomllib
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import lithomarkov as lm
from lithomarkov.cli import main
from small_site import LOGS

SITE = """
wells = "logs.csv"
groups = [{"fine, soft" = ["clay, soft", "silt"], sand = "sand"}]
colours = {sand = "#123456"}
options = {lateral_lengths = 4}

[columns]
facies = "Maalaji"
vertical = "elevation"

[grid]
cell = [2, 2, 1]
ground_surface = "none"

[simulate]
out = "site.nc"
n = 2
"""


def run(line, code=0):
    outcome = CliRunner().invoke(main, shlex.split(line) if isinstance(line, str) else line)
    assert outcome.exit_code == code, outcome.output or outcome.exception
    return outcome


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("site").mkdir()
    names = dict(zip(sorted(set(LOGS.facies)), ["clay, soft", "sand", "silt"], strict=True))
    LOGS.assign(Maalaji=LOGS.facies.map(names), facies="other").to_csv("site/logs.csv", index=False)
    Path("site/site.toml").write_text(SITE)


def test_one_file_serves_the_commands_and_flags_come_first():
    run("simulate --config site/site.toml --cell 3 3 1")
    result = lm.read("site/site.nc")
    assert result.category.values.tolist() == ["fine, soft", "sand"] and result.sizes["realization"] == 2
    assert result.x[1] - result.x[0] == 3 and (result.facies != lm.MISSING).all()
    run("report site/site.nc --config site/site.toml --no-validate")
    assert "#123456" in Path("site/site.html").read_text("utf-8")
    assert "fine, soft" in json.loads(run("--config site/site.toml analyze --json --lags 2").stdout)["facies"]


def test_validate_predicts_without_a_grid_unless_it_is_given_one():
    assert "Grid:" not in run("validate --config site/site.toml --folds 2").stdout
    assert "cells of 2 x 2 x 1" in run("validate --config site/site.toml --folds 2 -n 2").stdout


def test_every_command_takes_it():
    context = click.Context(main)
    names = [name for name in main.list_commands(context) if name != "tprogs"]
    for name in [*names, "tprogs tsim"]:
        assert "no such file" in run(f"{name} --config absent.toml", 2).stderr


def test_a_run_is_repeated_after_its_folder_has_moved():
    odd = 'a "b"\\\n[simulate]\nseed = 1'
    first = ["simulate", "--config", "site/site.toml", "--missing", odd, "--keep-case", "--no-validate", "--restart"]
    run([*first, "--outline", "0,0 13,0 0,12", "-O", "trend=none", "-o", "site/a.nc", "--save-config", "site/run.toml"])
    shutil.move("site", "moved")
    saved = tomllib.loads(Path("moved/run.toml").read_text("utf-8"))
    assert saved["missing"] == [odd] and saved["cell"] == [2, 2, 1] and "restart" not in saved["simulate"]
    before = lm.read("moved/a.nc").load()
    Path("moved/a.nc").unlink()
    run("simulate --config moved/run.toml")
    assert lm.read("moved/a.nc").facies.equals(before.facies)


def test_a_file_elsewhere_keeps_its_absolute_path():
    Path("runs").mkdir()
    logs = Path("site/logs.csv").resolve()
    run(["simulate", str(logs), "--config", "site/site.toml", "--save-config", "runs/run.toml"])
    saved = tomllib.loads(Path("runs/run.toml").read_text("utf-8"))["simulate"]
    assert saved["sources"] == [logs.as_posix()] and saved["out"] == "../site/site.nc"


def test_the_sites_settings_yield_where_they_have_no_use():
    run("fit --config site/site.toml -o model.json")
    notes = run("simulate --config site/site.toml --model model.json --size 4 4 4 --save-config run.toml").stderr
    assert "`option` in site/site.toml is not used with a saved model" in notes and "`ground-surface`" in notes
    run("simulate --config run.toml")
    run("simulate --config site/site.toml --model model.json -O trend=none", 2)
    assert "give it as --model" in run("simulate model.json --config site/site.toml --size 4 4 4").stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_notepad_saves_it(encoding):
    Path("site/site.toml").write_text(SITE.replace("fine,", "hieno \xe4,"), encoding, newline="\r\n")
    assert "hieno \xe4, soft" in run("classify --config site/site.toml").stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("facis = 'a'", "no setting 'facis'; did you mean `facies`?"),
        ("[simulate]\ncolour = 'a'", "[simulate]: there is no setting 'colour'"),
        ("out = 'a.nc'", "put it under [simulate]"),
        ("cell = [1, 2]", "`cell` is [1, 2]: give a list of 3"),
        ("seed = 2.5", "`seed` is 2.5"),
        ("informed = 'no'", "true or false"),
        ("groups = 'klei'", "`group` is 'klei'"),
        ("well = {a = 1}", "one text or number"),
        ("keep_case = true\nkeep-case = true", "twice"),
        ('wells = "C:\\site\\logs.csv"', "backslashes"),
        ("a = " + "[" * 5000, "not TOML"),
    ],
    ids=range(11),
)
def test_bad_settings(text, message):
    Path("bad.toml").write_text(text)
    assert message in (error := run("simulate --config bad.toml -o a.nc", 2).stderr) and "bad.toml" in error


def test_the_settings_are_not_overwritten():
    assert "also an input" in run("simulate --config site/site.toml --save-config site/site.toml", 2).stderr
    assert Path("site/site.toml").read_text() == SITE
