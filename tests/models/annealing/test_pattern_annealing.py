import numpy as np
import pytest
from scipy import ndimage

import lithomarkov as lm
from lithomarkov.models.annealing.path import edge_weights

Y, X = np.ogrid[:60, :60]
# Synthetic wavy channels, each with a levee on one side.
BANDS = np.digitize((Y + 2.5 * np.sin(X / 6 + Y // 15)) % 15, [9, 13]).astype(np.uint8)
MAP = lm.Grid(nx=40, ny=40)


def divergence(result, image, window=(1, 3, 3)):
    return float(np.max(lm.measures.pattern_divergence(result, image, window=window)))


def shares(result):
    return np.bincount(result.facies.values.ravel(), minlength=3) / result.facies.size


def test_strebelles_channels(shared, yardstick):
    image = lm.read_image(shared / "data/images/strebelle.sgems")
    result = lm.PatternAnnealing.fit(image, window=(1, 4, 4)).simulate(lm.Grid(nx=250, ny=250), rng=0)
    score = yardstick.channel_score(result.facies.values[0, 0], image.facies.values[0, 0])
    assert score["divergence"] < 0.003 and abs(score["share"] - 0.267) < 0.01
    assert score["spanning"] > 0.5 and score["bodies"] < 25


def test_figure_1():
    assert edge_weights((1, 8, 8), (1, 2, 2))[0, :2].tolist() == [[4, *[2] * 6, 4], [2, *[1] * 6, 2]]
    assert edge_weights((1, 8, 8), (1, 3, 3))[0, :3, :4].tolist() == [
        [9, 4.5, 3, 3],
        [4.5, 2.25, 1.5, 1.5],
        [3, 1.5, 1, 1],
    ]


def test_coarser_grids_give_the_long_range_shape():
    several, one = (lm.PatternAnnealing.fit(BANDS, grids=grids).simulate(MAP, n=2, rng=0) for grids in (None, 1))
    assert divergence(several, BANDS) < 0.02
    assert divergence(several, BANDS, (1, 1, 12)) < divergence(one, BANDS, (1, 1, 12))


def test_the_papers_cooling_and_stopping():
    result = lm.PatternAnnealing.fit(BANDS, window=(1, 2, 2), paper=True).simulate(lm.Grid(nx=20, ny=20), rng=0)
    temperatures, moves = result.trajectory_temperature.values[0], result.trajectory_moves.values[0]
    ends = np.diff(temperatures, append=0) != 0
    cycles = np.diff(moves[ends], prepend=0) / 4000
    assert temperatures[ends][1:] / temperatures[ends][:-1] == pytest.approx(0.2)
    assert cycles[0] == 1 and set(cycles) <= set(range(1, 11)) and (cycles == 10).sum() == 3 and cycles[-1] == 10


@pytest.mark.parametrize("options", [{}, {"paper": True}, {"stepwise": True}])
def test_data_are_kept_and_joined(options):
    data = np.full((1, 30, 30), lm.MISSING, np.uint8)
    data[0, :, 15] = BANDS[:30, 15]
    cells = lm.PatternAnnealing.fit(BANDS, **options).simulate(lm.Grid(nx=30, ny=30), data, rng=0).facies.values[0]
    assert (cells[..., 15] == data[..., 15]).all() and (cells[..., [14, 16]] == data[..., [15]]).mean() > 0.7


def test_the_target_is_rescaled_to_other_proportions():
    result = lm.PatternAnnealing.fit(BANDS, proportions=[0.4, 0.4, 0.2]).simulate(MAP, rng=0)
    assert shares(result) == pytest.approx([0.4, 0.4, 0.2], abs=0.02)


def test_a_histogram_file_with_more_classes_than_a_float_can_number(tmp_path):
    model = lm.PatternAnnealing.fit(BANDS, window=(1, 7, 7))
    lm.io.write_histogram(model.histogram, tmp_path / "classes.dat")
    read = lm.io.read_histogram(tmp_path / "classes.dat")
    assert read == model.histogram and max(read) > 2**64
    again = lm.PatternAnnealing(read, window=(1, 7, 7), facies=[0, 1, 2])
    assert again.histogram == pytest.approx(read)
    assert divergence(again.simulate(lm.Grid(nx=20, ny=20), rng=0), BANDS, (1, 2, 2)) < 0.15


def test_class_numbers_count_x_fastest():
    assert lm.PatternAnnealing.fit(np.array([[0, 1], [2, 0]]), window=(1, 2, 2)).histogram == {1 + 1 * 3 + 2 * 9: 1}


def test_a_solid_image():
    image = np.array([np.roll(BANDS[:30, :30], layer, axis=0) for layer in range(12)])
    result = lm.PatternAnnealing.fit(image, window=(2, 2, 2)).simulate(lm.Grid(nx=24, ny=24, nz=10), rng=0)
    assert divergence(result, image, (2, 2, 2)) < 0.05


def test_another_models_realizations_are_post_processed_around_a_frozen_facies():
    chain = lm.Chain.from_counts([[80, 6, 3], [6, 30, 3], [3, 3, 14]])
    before = lm.MarkovAnnealing(x=chain, z=chain).simulate(MAP, n=2, rng=0)
    model = lm.PatternAnnealing.fit(BANDS)
    after, frozen = model.post_process(before, rng=0), model.post_process(before, frozen=[2], rng=0)
    assert divergence(after, BANDS) < divergence(before, BANDS) / 4
    assert (after.facies == before.facies).mean() > (after.facies == before.facies.values[::-1]).mean() + 0.1
    assert ((frozen.facies == 2) == (before.facies == 2)).all() and (frozen.facies != before.facies).any()


def test_stepwise_simulation_has_every_facies_in_its_share():
    result = lm.PatternAnnealing.fit(BANDS, stepwise=[0, 2]).simulate(MAP, rng=0)
    assert shares(result) == pytest.approx(np.bincount(BANDS.ravel()) / BANDS.size, abs=0.04)
    assert divergence(result, BANDS) < 0.05


def test_a_spent_budget_is_told():
    with pytest.warns(lm.InputWarning, match="budget"):
        result = lm.PatternAnnealing.fit(BANDS, budget=100).simulate(MAP, rng=0)
    assert result.moves == 100 and not result.converged


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        (BANDS, {"window": 3}, "window is 3"),
        (BANDS, {"window": (2, 2, 2)}, "smaller window"),
        (BANDS, {"stepwise": "yes"}, "stepwise is"),
        (BANDS, {"proportions": [0.5, 0.1, 0.1]}, "add up"),
        (BANDS * 0, {}, "only one facies"),
        ({1: 1.0}, {}, "give facies"),
        ({513: 1.0}, {"facies": [0, 1]}, "class 513"),
        ({1: -1.0}, {"facies": [0, 1]}, "0 or more"),
    ],
)
def test_bad_input_is_refused(target, options, message):
    with pytest.raises(lm.InputError, match=message):
        lm.PatternAnnealing(target, **options)


@pytest.mark.parametrize("axis", [0, 1])
def test_slices_that_are_called_independent_are_so(axis):
    field = ndimage.gaussian_filter(np.random.default_rng(0).standard_normal((60, 60)), 2, mode="wrap")
    image = np.expand_dims((field > np.quantile(field, 0.7)).astype(int), axis)
    nz, ny, nx = shape = (8, 30, 30) if axis == 0 else (30, 8, 30)
    data, active = np.full(shape, lm.MISSING, np.uint8), np.ones(shape, bool)
    data[3, 3, 3], data[3, 3, 4], np.moveaxis(active, axis, 0)[7] = 0, 1, False
    model, grid = lm.PatternAnnealing.fit(image), lm.Grid(nx=nx, ny=ny, nz=nz, active=active)
    result = model.simulate(grid, data, rng=0)
    slices = np.moveaxis(result.facies.values[0], axis, 0)[:7]
    assert "are independent" in result.attrs["notes"] and result.facies.values[0, 3, 3, 3:5].tolist() == [0, 1]
    assert abs(np.corrcoef(slices[1:].ravel(), slices[:-1].ravel())[0, 1]) < 0.15
    assert slices.mean(axis=(1, 2)) == pytest.approx([0.3] * 7, abs=0.03)
    assert result.converged.item() and result.moves.item() == result.trajectory_moves.max()
    assert "independent" not in model.post_process(result, rng=0).attrs["notes"]
