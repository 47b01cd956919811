import base64
import html
import json
import re
import zlib
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

import lithomarkov as lm
from layered_site import layered
from lithomarkov.cli import main
from lithomarkov.ensembles.result import as_result, grid_of, make_result
from lithomarkov.ensembles.store.lazy import StoredArray
from lithomarkov.measures.ensemble import Ensemble
from lithomarkov.report import figures, verdict, viewer, wording
from lithomarkov.report.fidelity import checks
from lithomarkov.report.maps import chief_maps
from lithomarkov.report.skill import held_out
from lithomarkov.report.study import Study


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing is most of a report's cost, and the browser tests cover it."""
    monkeypatch.setattr(figures, "_drawn", lambda *_: "data:,")
    monkeypatch.setattr(figures, "_map_panels", lambda *_: "data:,")


@pytest.fixture(scope="module")
def validation(site):
    return lm.cross_validate(*site[:2])


def study_of(result, *, wells=None, model=None, image=None):
    ensemble = Ensemble(result)
    return Study(
        ensemble, wells, model, image and Ensemble(image), wells, None, lm.plot.facies_colours(ensemble.facies), ""
    )


def reproduced(result, **given):
    study = study_of(result, **given)
    return verdict.reproduced(study, checks(study))


def text_of(path):
    return " ".join(html.unescape(re.sub(r"(?s)<(script|style).*?</\1>|<.*?>", " ", path.read_text("utf-8"))).split())


def unpacked(text):
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), np.uint8)


def test_the_page_gives_the_verdict_first_and_the_figures_of_the_measures(report, site, validation):
    text, result = text_of(report), site[2]
    parts = ["Were the wells honoured? Yes", "The data", "What the logs say", "The model,", "Look through", "How sure"]
    assert sorted(parts, key=text.index) == parts
    volumes = lm.measures.volumes(result).isel(category=1)
    assert re.search(
        r"\$x_1\$ " + r" \S+ ".join(wording.number(volumes[p].item()) for p in ("p10", "p50", "p90")), text
    )
    flow = lm.measures.effective_permeability(result, [1, 10, 100], axes="z").values
    assert "z " + " ".join(map(wording.number, np.percentile(flow, [10, 50, 90]))) in text
    assert f"The model {validation.scores.brier['model']:.3f}" in text
    assert "n=6, rng=7" in text
    assert not re.search(r"""(src|href)="(?!data:|#)""", report.read_text("utf-8"))


def test_the_chief_maps_are_of_bedrock_aquifer_and_aquitard(tmp_path, monkeypatch):
    def chosen(result):
        return [(one.quantity, one.name) for one in chief_maps(study_of(result))]

    result = layered()
    assert chosen(result) == [("depth", "the unit granite"), ("thickness", "sand"), ("absence", "the unit clay")]
    assert chosen(result.drop_dims("unit")) == [("depth", "rock"), ("thickness", "sand"), ("absence", "clay")]
    assert chosen(result.isel(y=[0])) == []
    monkeypatch.setattr(figures, "_drawn", lambda *_: "data:,")
    lm.write_report(result, tmp_path / "site.html", length_unit="m")
    assert re.search(r"Depth to the unit granite \(m\).*the unit clay is missing", text_of(tmp_path / "site.html"))


def test_one_changed_cell_is_noticed(site):
    _, wells, result = site
    changed = result.copy(deep=True)
    changed.facies.values[4, 3, 2, 5] = (changed.facies.values[4, 3, 2, 5] + 1) % 3
    found = verdict.honoured(study_of(changed, wells=wells))
    assert (found.answer, found.detail[:48]) == ("No", "In 1 of 6 realizations, up to 1 of the 192 logge")
    assert verdict.headline([found]) == "The realizations do not honour the wells."
    assert verdict.honoured(study_of(result)).answer == "Not tested"


@pytest.mark.parametrize(
    ("shares", "thickness", "answer", "words"),
    [
        ([0.5, 0.5], 4, "Yes", "Bed thicknesses are within"),
        ([0.5, 0.5], 5.5, "Partly", "thinner than in the model"),
        ([0.5, 0.5], 2, "No", "thicker than in the model"),
        ([0.7, 0.3], 4, "No", "of the realizations and [37]0% of the model"),
    ],
)
def test_a_wrong_model_is_noticed(shares, thickness, answer, words):
    # Beds of 4 cells on average, by the definition of a chain.
    cells = (np.random.default_rng(0).random((3, 4000, 1, 1)) < 0.25).cumsum(axis=1) % 2
    result = make_result(cells.astype(np.uint8), lm.Grid(nx=1, nz=4000), ["a", "b"])
    leaving = 1 / (2 * thickness * np.array(shares))
    chain = lm.Chain([[1 - leaving[0], leaving[0]], [leaving[1], 1 - leaving[1]]], facies=["a", "b"])
    found = reproduced(result, model=lm.CoupledChain(x=chain, z=chain))
    assert found.answer == answer
    assert re.search(words, found.detail)


def test_lengths_follow_the_proportions_of_a_trend(monkeypatch):
    # Independent cells have no range, so only the proportions set their lengths.
    chain = lm.Chain([[0.5, 0.5], [0.5, 0.5]], facies=["a", "b"])
    model = lm.CoupledChain(x=chain, z=chain)
    monkeypatch.setattr(lm.CoupledChain, "target_statistics", lambda *_: (np.array([0.8, 0.2]), {"z": chain}))
    cells = np.random.default_rng(0).random((1, 8000, 1, 1)) < 0.2
    result = make_result(cells.astype(np.uint8), lm.Grid(nx=1, nz=8000), ["a", "b"])
    np.testing.assert_allclose(checks(study_of(result, model=model))[1].wanted, [5, 1.25])
    assert reproduced(result, model=model).answer == "Yes"


def test_shuffled_cells_do_not_pass_for_their_image(site):
    image = site[2].isel(realization=[0], z=slice(10))
    shuffled = make_result(
        np.random.default_rng(0).permuted(image.facies.values, axis=3), grid_of(image), site[0].facies
    )
    assert reproduced(image, image=image).answer == "Yes"
    found = reproduced(shuffled, image=image)
    assert (found.answer, "shorter along" in found.detail) == ("No", True)
    assert reproduced(shuffled).answer == "Not tested"


def test_broken_channels_are_noticed():
    y, x = np.indices((48, 96))
    channels = (y + x // 4) % 8 < 3
    broken = channels & (x != 48)
    found = reproduced(broken, image=as_result(channels))
    assert found.answer == "Partly"
    assert "Lateral lengths are within" in found.detail and "of cases, and in the image in 0%" in found.detail


@pytest.mark.parametrize(("brier", "answer"), [(0.3, "Yes"), (0.45, "Partly"), (0.7, "No")])
def test_the_model_must_beat_the_best_rule(site, validation, brier, answer):
    scores = validation.scores.assign(brier=[brier, 0.6, 0.4, 0.9])
    found = held_out(study_of(site[2]), replace(validation, scores=scores)).finding
    assert found.answer == answer
    assert "the proportions by elevation, has 0.4" in found.detail


def test_one_well_is_not_held_out(site):
    found = held_out(study_of(site[2], wells=site[1].select(["A"]), model=site[0]), True).finding
    assert (found.answer, "at least two" in found.detail) == ("Not tested", True)


def test_the_viewer_keeps_to_its_budget(monkeypatch):
    monkeypatch.setattr(viewer, "_SUMMARY_BYTES", 6000)
    monkeypatch.setattr(viewer, "_REALIZATION_BYTES", 6000)
    cells = np.random.default_rng(0).integers(4, size=(40, 10, 30, 50), dtype=np.uint8)
    packed = viewer.pack(study_of(make_result(cells, lm.Grid(nx=50, ny=30, nz=10), range(4))), None)
    content, kept = packed.content, tuple(slice(step // 2, None, step) for step in packed.strides)
    assert len(json.dumps([content[name] for name in ("realizations", "probabilities", "likeliest")])) < 16_200
    assert max(packed.strides) > 1 < len(content["realizations"]) < 40
    np.testing.assert_array_equal(unpacked(content["realizations"][1]), cells[1][kept].ravel())
    shares = unpacked(content["probabilities"][2]) / content["steps"]
    np.testing.assert_allclose(shares, (cells == 2).mean(axis=0)[kept].ravel(), atol=0.0251)


def test_a_store_is_read_one_realization_at_a_time(site, tmp_path, monkeypatch, no_figures):
    model, wells, result = site
    lm.write(result.isel(realization=[0, 1]), tmp_path / "site.nc")
    monkeypatch.setattr("lithomarkov.ensembles.store.whole._LOADED_BYTES", 0)
    read, sizes = StoredArray.read, []
    monkeypatch.setattr(StoredArray, "read", lambda *key: sizes.append((cells := read(*key)).size) or cells)
    stored = lm.read(tmp_path / "site.nc")
    lm.write_report(stored, tmp_path / "site.html", wells=wells, model=model, validation=False, permeability=[1, 1, 1])
    lm.measures.well_connections(stored, wells, through="$x_1$")
    lm.measures.pattern_divergence(stored, result)
    assert max(sizes) == grid_of(result).size


@pytest.mark.parametrize("shape", [(1, 1, 1), (7, 1, 1), (1, 7, 1), (3, 4, 1)])
def test_the_smallest_grids_of_one_facies_are_reported(shape, tmp_path, no_figures):
    grid = replace(lm.Grid(nx=1), **dict(zip(("nz", "ny", "nx"), shape, strict=True)))
    lm.write_report(make_result(np.zeros((2, *shape), np.uint8), grid, ["a", "\x1b[2J"]), tmp_path / "small.html")
    text = text_of(tmp_path / "small.html")
    assert "Nothing was given to test" in text and r"\x1b[2J" in text
    assert not re.search(r"\b(nan|inf|None)\b", text)


def test_the_command_finds_what_simulate_kept(site, tmp_path, monkeypatch, no_figures):
    monkeypatch.chdir(tmp_path)
    site[0].save("model.json")
    site[1].intervals.to_csv("wells.csv", index=False)
    simulate = "simulate wells.csv --model model.json --vertical elevation --cell 20 20 1 -n 2 -o site.nc"
    assert CliRunner().invoke(main, simulate).exit_code == 0
    outcome = CliRunner().invoke(main, ["report", "site.nc", "--no-validate", "--colour", "粘土=#123456"])
    assert outcome.output == "Wrote site.html\n"
    text = text_of(tmp_path / "site.html")
    assert "Were the wells honoured? Yes" in text and "Was the model reproduced? Not tested" not in text
    assert re.search(r"lithomarkov simulate --seed \d+ wells.csv --model", text)
    assert "#123456" in (tmp_path / "site.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.nc", "absent.nc"),
        ("site.nc -o other.nc", "ends in .html"),
        ("site.nc -o nowhere/site.html", "no folder"),
        ("site.nc --permeability 5", "write the facies"),
        ("site.nc --permeability 粘土=high", "give a number"),
        ("site.nc --permeability 粘土=1", "no value for"),
        ("site.nc --colour 粘土=sandy", "give a name"),
        ("site.nc --facies rock", "without --wells"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(site, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    lm.write(site[2], "site.nc")
    outcome = CliRunner().invoke(main, f"report {arguments}")
    assert outcome.exit_code == 2 and message in outcome.output
    assert [path.name for path in tmp_path.iterdir()] == ["site.nc"]


def test_rounding_never_shows_a_part_as_all_or_nothing():
    assert [wording.percent(share) for share in (0, 0.001, 0.5, 0.999, 1)] == ["0%", "<1%", "50%", ">99%", "100%"]
