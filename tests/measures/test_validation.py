import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lithomarkov as lm
from lithomarkov.cli import main
from synthetic_sites import FACIES, VERTICAL, trended_site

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
    for flags, message in [("--plot skill.txt", "Cannot draw"), ("--model model.json", "already fitted")]:
        refused = CliRunner().invoke(main, start + flags)
        assert refused.exit_code == 2 and message in refused.output
