import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lithomarkov as lm
from lithomarkov.cli import main
from lithomarkov.measures.areas import area_proportions, areas_of
from synthetic_sites import FACIES, VERTICAL, cut_wells, trended_site

COARSE = lm.Grid(nx=17, ny=17, nz=25, dx=30, dy=30, dz=1)


def test_the_model_beats_the_baselines_and_is_calibrated():
    wells, _ = trended_site()
    found = lm.cross_validate(lm.MarkovField, wells, folds=2, lateral_lengths=90)
    assert found.scores.index.tolist() == ["model", "proportions", "by elevation", "nearest well"]
    assert found.scores.brier.idxmin() == found.scores.log_score.idxmin() == "model"
    assert found.scores.calibration_gap["model"] < 0.04 and "better than" in repr(found)
    assert len(found.samples) == found.confusion.to_numpy().sum() == found.reliability.samples.sum() / 3 == 2500
    assert np.trace(found.confusion) / 2500 == pytest.approx(found.scores.accuracy["model"])


def test_no_held_out_log_reaches_a_model():
    wells, model = trended_site()
    folds, seen = {name: index % 2 for index, name in enumerate(wells.names)}, []

    def fit(known):
        seen.append({folds[name] for name in known.names})
        return model

    lm.cross_validate(fit, wells, folds=folds)
    assert seen == [{1}, {0}]
    # Nor through the trend of a made model: other logs in fold 0 leave its predictions as they were.
    table = wells.intervals
    other = wells.with_intervals(table.assign(facies=table.facies.mask(table.well.map(folds) == 0, "clay")))
    models = model, model.restricted_to(other)
    first, second = (lm.cross_validate(made, wells, folds=folds) for made in models)
    np.testing.assert_array_equal(first.probabilities, second.probabilities)
    assert "flatter" in first.notes[0]


def test_realizations_score_nearly_as_the_predictor_does():
    wells, model = trended_site()
    predicted = lm.cross_validate(model, wells, folds=2).scores.brier["model"]
    simulated = lm.cross_validate(model, wells, folds=2, n=50, grid=COARSE).scores.brier["model"]
    assert simulated == pytest.approx(predicted, rel=0.08) and simulated != predicted


def test_a_model_without_predict_and_samples_outside_the_grid():
    wells, _ = trended_site()
    low = lm.Grid(nx=10, ny=10, nz=10, dx=50, dy=50, dz=1)
    with pytest.warns(lm.InputWarning, match="1,500 of 2,500 samples lie outside"):
        found = lm.cross_validate(lm.CoupledChain, wells, folds=2, n=4, grid=low)
    assert found.samples.z.max() < 10 and set(np.unique(found.probabilities * 4)) <= {0, 1, 2, 3, 4}


def test_areas_are_compact_and_keep_wells_at_one_place_together():
    x, y = np.tile(np.indices((8, 8)).reshape(2, -1), 2)
    table = pd.DataFrame({"well": range(128), "x": x, "y": y, "top": 1, "base": 0, "facies": "clay"})
    area = np.array(list(areas_of(lm.Wells(table)).values()))
    assert len(set(area)) == len(set(zip(area, x // 2, y // 2, strict=True))) == 16
    twins = lm.Wells(table.assign(facies=np.array(FACIES)[(x + y) % 3]))
    folds = lm.cross_validate(lm.MarkovField(z=VERTICAL, lateral_lengths=2), twins).samples.groupby(["x", "y"]).fold
    assert folds.nunique().max() == 1 and folds.first().nunique() == 5
    assert len(set(areas_of(lm.Wells(table.head(5))).values())) == 4
    with pytest.raises(lm.InputError, match="at 3 different places"):
        areas_of(lm.Wells(table.iloc[[0, 1, 2, 64]]))


def test_the_proportions_of_an_area_by_hand():
    drawn = np.array([[0, 0, 0, 0], [0, 1, 0, 0], [1, 1, 0, 0]], np.uint8)
    table = area_proportions(drawn, np.array([1, 1, 0, 0]), pd.Series([7, 7, 9, 9]), FACIES)
    assert table[["area", "facies", "covered"]].to_numpy().tolist() == [
        [7, "clay", False],
        [7, "sand", False],
        [9, "clay", True],
    ]
    np.testing.assert_allclose(table.iloc[1, 2:6].to_numpy(float), [1, 0.1, 0.5, 0.9])


def test_the_true_model_covers_held_out_areas_and_one_of_small_bodies_does_not():
    grid = lm.Grid(nx=24, ny=24, nz=12, dx=10, dy=10)
    true, small = (lm.MarkovField(z=VERTICAL, lateral_lengths=size, force_proportions=False) for size in (70, 3))
    wells = cut_wells(true.simulate(grid, rng=0).facies.values[0], grid, 128)
    right, narrow = (lm.cross_validate(model, wells, folds="areas", grid=grid) for model in (true, small))
    assert 0.6 <= right.coverage <= 0.9 and narrow.coverage < 0.5
    assert (right.samples.groupby("area").fold.nunique() == 1).all()
    assert right.samples.groupby("fold").area.nunique().tolist() == [4] * 4
    # Small bodies know only the proportions, and the fair score does not hold their 24 draws against them.
    assert narrow.fair_brier == pytest.approx(narrow.scores.brier["proportions"], abs=0.02)
    assert narrow.fair_brier < narrow.scores.brier["model"] - 0.02
    assert "With 24 realizations, 74% is right" in repr(right)
    assert lm.cross_validate(true, wells, folds=2).coverage is None


def test_a_facies_that_one_fold_alone_holds():
    rows = [
        (well, 10.0 * well, 0, 2 - bed, 1 - bed, FACIES[bed]) for well in range(3) for bed in range(2 + (well == 0))
    ]
    wells = lm.Wells(pd.DataFrame(rows, columns=["well", "x", "y", "top", "base", "facies"]))
    found = lm.cross_validate(lm.MarkovField, wells)
    assert found.samples.fold.nunique() == 3 and np.isfinite(found.scores.to_numpy()).all()
    assert found.confusion.loc["gravel", "gravel"] == 0 < found.confusion.loc["gravel"].sum()


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("field", {}, "give a class"),
        (lambda wells: None, {}, "returned a NoneType"),
        (lm.MarkovField, {"folds": "patches"}, '"areas"'),
        (lm.MarkovField, {"folds": 1}, "at least 2"),
        (lm.MarkovField, {"folds": {"0": 1}}, "no fold for"),
        (lm.MarkovField, {"trend": "smooth"}, "without fold"),
        (lm.MarkovField(z=VERTICAL), {"trend": None}, "already made"),
    ],
)
def test_bad_input(model, options, message):
    with pytest.raises(lm.InputError, match=message):
        lm.cross_validate(model, trended_site()[0], **options)


def test_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wells, _ = trended_site()
    wells.select(wells.names[:12]).intervals.to_csv("wells.csv", index=False)
    start = "validate wells.csv --vertical elevation --folds 2 -O lateral_lengths=90 "
    done = CliRunner().invoke(main, start + "--plot skill.png")
    assert done.exit_code == 0 and "600 samples of 12 wells" in done.output and "nearest well" in done.output
    assert (tmp_path / "skill.png").read_bytes().startswith(b"\x89PNG")
    done = CliRunner().invoke(main, start.replace("--folds 2", "--areas -n 4 --cell 50 50 1"))
    assert done.exit_code == 0 and "4 folds of 4 areas" in done.output and "above P90" in done.output
    refusals = [("--plot skill.txt", "Cannot draw"), ("--model model.json", "already fitted"), ("--areas", "--folds")]
    for flags, message in refusals:
        refused = CliRunner().invoke(main, start + flags)
        assert refused.exit_code == 2 and message in refused.output
