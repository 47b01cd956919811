import json
from contextlib import suppress
from itertools import product

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

import lithomarkov as lm
from lithomarkov.cli import main
from lithomarkov.cli._synthetic import synthetic_image
from lithomarkov.ensembles.result import make_result
from lithomarkov.models.loading import from_document
from lithomarkov.models.storage import to_document
from lithomarkov_reference.equivalence import follows
from small_site import CELLS, IMAGE, WELLS

CHANNELS = (synthetic_image(140, 6) == 1).astype(np.uint8)
QUICK = {"levels": 3, "sweep": "+y+x"}


@pytest.fixture(scope="module")
def channels():
    return lm.MarkovMesh.fit(CHANNELS, **QUICK)


@pytest.fixture(scope="module")
def small():
    return lm.MarkovMesh.fit(CELLS[0], levels=2, margins=False)


def maps(model, shape=CHANNELS.shape, data=None, n=20):
    data = None if data is None else data[None]
    return model.simulate(lm.Grid(ny=shape[0], nx=shape[1]), data, n=n, rng=0).facies.values[:, 0]


def unlike(cells):
    """For each cell of some maps, the share of its four neighbours that hold another facies."""
    padded = np.pad(cells, [(0, 0), (1, 1), (1, 1)], mode="edge")
    near = [padded[:, 2:, 1:-1], padded[:, :-2, 1:-1], padded[:, 1:-1, 2:], padded[:, 1:-1, :-2]]
    return np.mean([cells != other for other in near], axis=0)


def spike_ratios(model, image):
    data = np.full(image.shape, lm.MISSING, np.uint8)
    chosen = np.random.default_rng(1).choice(image.size, image.size // 625, replace=False)
    data.flat[chosen] = image.flat[chosen]
    cells, known = maps(model, image.shape, data), data != lm.MISSING
    assert (cells[:, known] == image[known]).all()
    shares = unlike(cells)
    return [shares[:, data == code].mean() / shares[cells == code].mean() for code in np.unique(image)]


def width(cells):
    return (cells == 1).sum() / (np.diff(cells.astype(int), axis=-2) == 1).sum()


def test_realizations_have_the_share_and_the_width_of_the_channels(channels):
    cells = maps(channels, n=40)
    assert cells.mean() == pytest.approx(CHANNELS.mean(), abs=0.02)
    assert width(cells) == pytest.approx(width(CHANNELS), rel=0.1)


def test_steering_changes_how_many_channels_there_are_and_not_their_width():
    cells = maps(lm.MarkovMesh.fit(CHANNELS, proportions={0: 87, 1: 13}, **QUICK), n=40)
    assert CHANNELS.mean() > 0.2 and cells.mean() == pytest.approx(0.13, abs=0.02)
    assert width(cells) == pytest.approx(width(CHANNELS), rel=0.2)


def test_the_edges_are_like_the_middle(channels):
    cells = maps(channels, (60, 60), n=400)
    for measure in (cells, unlike(cells)):
        strips = [measure[:, 1:5], measure[:, -5:-1], measure[:, :, 1:5], measure[:, :, -5:-1]]
        assert [strip.mean() for strip in strips] == pytest.approx([measure[:, 20:40, 20:40].mean()] * 4, rel=0.2)


def test_data_leave_no_spikes_because_of_their_weights(channels):
    assert max(spike_ratios(channels, CHANNELS)) < 2
    blind = to_document(channels) | {"pull": {"shape": [2, 1, 1, 1], "rows": ["00", "00"]}}
    assert min(spike_ratios(from_document(blind), CHANNELS)) > 3


def test_without_margins_samples_follow_the_log_likelihood(small):
    grids = list(product(range(3), repeat=4))
    chances = {cells: np.exp(small.log_likelihood(np.reshape(cells, (2, 2)))) for cells in grids}
    assert sum(chances.values()) == pytest.approx(1, abs=1e-5)
    assert follows(map(tuple, maps(small, (2, 2), n=1000).reshape(-1, 4)), chances) > 1e-4


def test_the_likelihood_prefers_the_image_to_the_same_turned(channels):
    assert channels.log_likelihood(CHANNELS.T) < 2 * channels.log_likelihood(CHANNELS) < 0


def test_the_likelihood_goes_by_labels():
    model = lm.MarkovMesh.fit(CELLS[0] + 1, steer=False)
    own = model.log_likelihood(CELLS[0] + 1)
    assert model.log_likelihood(make_result(2 - CELLS[None, :1], lm.Grid(nx=16, ny=16), [3, 2, 1])) == own
    assert model.log_likelihood(CELLS[0]) == own
    with pytest.raises(lm.InputError, match="no facies is called 7"):
        model.log_likelihood([[1, 7]])


@pytest.mark.parametrize("scattered", [False, True])
def test_an_image_with_unknown_cells(scattered):
    image = CHANNELS.copy()
    image[np.random.default_rng(0).random(image.shape) < 0.3 if scattered else np.s_[40:90, 30:100]] = lm.MISSING
    cells = maps(lm.MarkovMesh.fit(image, levels=2, sweep="+y+x"))
    assert cells.mean() == pytest.approx(CHANNELS.mean(), abs=0.04)
    assert width(cells) == pytest.approx(width(CHANNELS), rel=0.2)


def test_an_image_that_is_known_at_a_tenth_of_its_cells():
    image = np.where(np.random.default_rng(0).random(CHANNELS.shape) < 0.1, CHANNELS, lm.MISSING)
    with pytest.warns(lm.InputWarning, match="were given the commonest facies"):
        cells = maps(lm.MarkovMesh.fit(image, **QUICK))
    assert cells.mean() == pytest.approx(CHANNELS.mean(), abs=0.04)
    assert width(cells) == pytest.approx(width(CHANNELS), rel=0.25)


@pytest.mark.parametrize("second", [np.s_[:, :, 10], np.s_[:, 18]])
def test_an_image_that_is_known_on_two_sections_gets_a_note(second):
    image, beds = np.full((12, 20, 20), lm.MISSING), np.broadcast_to(np.arange(12)[:, None] // 3 % 2, (12, 20))
    image[:, 4] = image[second] = beds
    assert "as on sections" in lm.MarkovMesh.fit(image, levels=1, steer=False).notes[-1]


def test_a_solid_image_gives_solid_bodies():
    smooth = ndimage.gaussian_filter(np.random.default_rng(0).standard_normal((14, 24, 24)), (0.8, 1.3, 2), mode="wrap")
    image = np.digitize(smooth, np.quantile(smooth, [0.5, 0.8]))
    model = lm.MarkovMesh.fit(image, levels=2, sweep="+x+y-z", reach=2, pattern=0)
    cells = model.simulate(lm.Grid(nx=40, ny=40, nz=20), n=8, rng=0).facies.values
    assert np.bincount(cells.ravel()) / cells.size == pytest.approx([0.5, 0.3, 0.2], abs=0.03)
    for axis in (-1, -2, -3):
        assert (np.diff(cells, axis=axis) != 0).mean() == pytest.approx(
            (np.diff(image, axis=axis) != 0).mean(), rel=0.2
        )


@pytest.mark.parametrize("shape", [(3, 1, 1), (1, 1, 40), (9, 1, 12), (2, 9, 9), (3, 3, 3)])
@pytest.mark.parametrize("facies", [2, 9, 64])
def test_odd_images(shape, facies):
    image = np.random.default_rng(0).permutation(np.prod(shape)).reshape(shape) % facies
    model = lm.MarkovMesh.fit(image, steer=facies == 2)
    assert (model.simulate(lm.Grid(nx=4, ny=3, nz=2), rng=0).facies < len(model.facies)).all()
    assert -np.inf < model.log_likelihood(image) < 0


def test_a_map_on_a_solid_grid_is_reported(small):
    with pytest.warns(lm.InputWarning, match="slices along z are independent"):
        small.simulate(lm.Grid(nx=5, ny=5, nz=2))


def test_a_facies_that_is_absent_or_unwanted_is_never_drawn():
    image = make_result(CELLS[None, :1], lm.Grid(nx=16, ny=16), list("abcd"))
    with pytest.warns(lm.InputWarning, match="holds no 'd'"):
        model = lm.MarkovMesh.fit(image, levels=2, proportions=[0.5, 0, 0.5, 0])
    assert set(np.unique(maps(model))) == {0, 2}
    with pytest.raises(lm.InputError, match="none can be drawn"):
        lm.MarkovMesh.fit(image, proportions=[0.25] * 4)


@pytest.mark.parametrize(
    ("image", "options", "message"),
    [
        (WELLS, {}, "not from wells"),
        (np.zeros((9, 9), int), {}, "only one facies"),
        ([[0, 1], [1, 0]], {}, "at least 3 cells"),
        (np.ones((9, 9)), {}, "float64"),
        (IMAGE, {"levels": 9}, "has room for 6"),
        (IMAGE, {"levels": 0}, "levels is 0"),
        (IMAGE, {"sweep": "+x+x"}, "each axis a sign"),
        (IMAGE, {"sweep": "xy"}, "each axis a sign"),
        (IMAGE, {"reach": (1, 2, 3, 4)}, "one for each of"),
        (IMAGE, {"reach": 2.5}, "reach is 2.5"),
        (IMAGE, {"ridge": 0}, "above 0"),
        (IMAGE, {"variance": 99}, "up to 1"),
        (IMAGE, {"steer": "no"}, "True or False"),
        (IMAGE, {"steer": False, "proportions": [0.3, 0.3, 0.4]}, "leave one of them out"),
    ],
)
def test_refusals(image, options, message):
    with pytest.raises(lm.InputError, match=message):
        lm.MarkovMesh.fit(image, **options)


@settings(max_examples=80)
@given(data=st.data())
def test_a_damaged_saved_model_works_or_is_refused(small, data):
    holder = document = json.loads(json.dumps(to_document(small)))
    key = data.draw(st.sampled_from(["levels"] * 5 + ["pull", "proportions", "facies", "margins"]))
    while isinstance(holder[key], list | dict) and holder[key] and data.draw(st.integers(0, 5)):
        holder = holder[key]
        key = data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
    holder[key] = data.draw(st.sampled_from([None, -1, 0, 1, 40, 10**30, 1e300, "x", [], {}, [[0, 0, 1]]]))
    with suppress(lm.InputError):
        assert (maps(from_document(document), (3, 3), np.where(np.eye(3), 1, 255).astype(np.uint8), n=1) < 3).all()


def test_the_command_line_fits_and_simulates(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("image.npy", CELLS[0])
    for line in (
        "fit image.npy -O sweep=-y+x -O levels=2 -o mesh.json",
        "simulate --model mesh.json --size 16 16 1 --seed 3 -n 2 -o saved.nc",
        "simulate image.npy --method mesh -O sweep=-y+x -O levels=2 --seed 3 -n 2 -o direct.nc",
    ):
        outcome = CliRunner().invoke(main, line.split(), catch_exceptions=False)
        assert outcome.exit_code == 0, outcome.output
    assert (lm.load("mesh.json").sweep, lm.load("mesh.json").levels) == ("-y+x+z", 2)
    np.testing.assert_array_equal(lm.read("saved.nc").facies, lm.read("direct.nc").facies)


def test_the_automatic_fit_keeps_strebelles_channels(shared, yardstick):
    image = lm.read_image(shared / "data" / "images" / "strebelle.sgems").facies.values[0, 0]
    model = lm.MarkovMesh.fit(image.T)
    scores = [yardstick.channel_score(cells.T, image) for cells in maps(model, image.shape)]
    mean = {key: np.mean([score[key] for score in scores]) for key in scores[0]}
    assert mean["share"] == pytest.approx(image.mean(), abs=0.01)
    assert mean["bodies"] <= 14 and mean["spanning"] >= 0.7 and mean["divergence"] <= 0.0055
    assert max(spike_ratios(model, image.T)) < 2
