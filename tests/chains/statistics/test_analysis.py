"""`analyze`, its command, and how results are shown."""

import contextlib
import json
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose

import lithomarkov as lm
from lithomarkov import chains
from lithomarkov.cli import main

ODD = ["<b>mud</b>", "$x_$", "砂\n岩"]
CYCLIC = [[0.7, 0.27, 0.03], [0.03, 0.7, 0.27], [0.27, 0.03, 0.7]]


def logs(facies=("gravel", "sand", "silt"), wells=12):
    samples = lm.Chain(CYCLIC).sample(80, n=wells, rng=0)
    well, level = (index.ravel() for index in np.indices(samples.shape))
    columns = {"well": [f"W{number}" for number in well], "x": 500 + 10 * well, "y": 900, "top": level / 2 + 0.5}
    return pd.DataFrame(columns).assign(base=level / 2, facies=np.array(facies)[samples.ravel()])


@pytest.fixture(autouse=True)
def quick(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("lithomarkov.chains.statistics.chi_squared._DRAWS", 199)


def run(*arguments, code=0):
    outcome = CliRunner().invoke(main, ["analyze", *map(str, arguments)], catch_exceptions=False)
    assert outcome.exit_code == code, outcome.output
    return outcome


def test_a_cycle_in_wells_is_found_and_told():
    logs().to_csv("wells.csv", index=False)
    text = run("wells.csv", "--vertical", "elevation", "--lags", 3, "--decluster").stdout
    assert "Cycle: gravel -> sand -> silt" in text and "may be chance" not in text
    assert "declustered" in text and "wells about 10 apart" in text
    answers = {line.split("?")[0].strip(): line.split()[-1] for line in text.splitlines() if "? " in line}
    assert answers["Does a bed depend on the last"] == "yes"
    assert answers["Do the wells or transects differ"] == "shown"
    assert max(map(len, text.splitlines())) <= 110


def test_json_holds_the_figures():
    logs().to_csv("wells.csv", index=False)
    arguments = "wells.csv", "--vertical", "elevation", "--lags", 3, "--downward", "--boundary", 20, "--json"
    found = json.loads(run(*arguments).stdout)
    succession = chains.Succession(lm.Wells(logs()), downward=True, boundaries=[20])
    assert found["counts"] == succession.counts.tolist() and np.sum(found["counts"]) == 12 * 78
    assert found["cycle"]["order"] == ["gravel", "silt", "sand"]
    assert found["tests"]["quasi_independence"]["statistic"] == lm.quasi_independence_test(succession).statistic
    assert found["tests"]["zones"]["dof"] == 6
    assert_allclose(found["transiogram"]["probabilities"][1], succession.probabilities)
    assert found["thickness_histogram"][-1]["most"] is None


def test_transects_keep_their_gaps_and_serve_walthers_law(tmp_path):
    (tmp_path / "line.csv").write_text("north\n1\n1.0\n2\n\n3\n1\n2\n3\n")
    found = json.loads(run("line.csv", "--as", "transects", "--step", 5, "--lags", 1, "--json").stdout)
    assert (found["facies"], found["step"]) == ([1, 2, 3], 5)
    assert found["counts"] == [[1, 2, 0], [0, 0, 1], [1, 0, 0]]

    (tmp_path / "line.csv").write_text("north\nsand\nSand\n\nsand\nclay\n")
    said = run("line.csv", "--as", "transects", "--lags", 1).stderr
    assert "'sand', 'Sand' were taken for different facies" in said and "count as gaps" in said

    rows = lm.Chain(CYCLIC).sample(400, n=2, rng=1)
    pd.DataFrame(rows.T, columns=["a", "b"]).to_csv("up.csv", index=False)
    pd.DataFrame(rows.T[::-1], columns=["a", "b"]).to_csv("down.csv", index=False)
    found = json.loads(run("up.csv", "--as", "transects", "--lateral", "down.csv", "--lags", 1, "--json").stdout)
    assert found["walther"]["correlation"] > 0.5 and found["walther"]["embedded_correlation"] < -0.9
    assert found["tests"]["lateral"]["pvalue"] < 0.01


def test_a_flat_picture_is_a_panel():
    panel = lm.Chain(CYCLIC).sample(60, n=20, rng=2).T.repeat(3, axis=1)
    np.savetxt("panel.gslib", panel.ravel(), "%d", header="60 60 1\n1\nfacies", comments="")
    outcome = run("panel.gslib", "--lags", 2, "--boundary", 30, "--json")
    found = json.loads(outcome.stdout)
    assert "read as a panel" in outcome.stderr and "p-values are too small" in found["notes"][0]
    assert found["cycle"]["order"] == [0, 1, 2]
    assert np.sum(found["counts"]) == 60 * 58 and "zones" in found["tests"]
    assert found["walther"]["correlation"] > 0.7 and found["walther"]["lateral"] == "the rows along x"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "no such file"),
        (["wells.csv", "--axis", "x"], "--axis cannot be used with wells"),
        (["wells.csv", "--step", "0"], "step is 0.0"),
        (["wells.csv", "--plot", "a.doc"], "end its name in .png"),
        (["wells.csv", "wells.csv", "--as", "transects"], "only wells can come from several"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    logs(wells=2).to_csv("wells.csv", index=False)
    assert message in run(*arguments, "--vertical", "elevation", code=2).stderr


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("source", [["a", "b"], ["a", None, "b", "b"], [list("aab"), list("cc")], np.eye(2, dtype=int)])
def test_scant_data_give_an_analysis_or_an_input_error(source):
    with contextlib.suppress(lm.InputError):
        found = chains.analyze(source, axis="x", lags=2)
        assert "Facies" in repr(found) and json.dumps(found.to_dict(), allow_nan=False)


class Page(HTMLParser):
    def __init__(self, shown):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(shown._repr_html_())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_labels_stay_text_in_a_notebook_and_in_line_in_a_terminal():
    found = chains.analyze(lm.Wells(logs(ODD, wells=3)), lags=2)
    parts = found.succession, found.chain, found.continuous, found.confidence, found.transiogram, found.walther
    for shown in (found, *parts, found.tests["independence"], chains.SecondOrderChain.fit(found.succession)):
        page = Page(shown)
        assert "table" in page.tags and "b" not in page.tags
        assert ODD[0] in page.text and ODD[0] in repr(shown)
    rows = repr(found.succession).splitlines()[1:]
    assert {len(row) + 2 * ("砂" in row) for row in rows} == {len(rows[0])}
