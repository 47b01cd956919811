import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp
from scipy import ndimage

import lithomarkov as lm
from lithomarkov import _engine, measures
from lithomarkov.ensembles.result import make_result


def blobs(shape, seed=0):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 1.2)
    return np.digitize(noise / noise.std(), [0, 0.8]).astype(np.uint8)


@pytest.mark.parametrize(("neighbours", "rank"), [(6, 1), (18, 2), (26, 3)])
@pytest.mark.parametrize("shape", [(20, 30, 40), (1, 90, 80), (70, 1, 60)])
def test_bodies_agree_with_scipy(shape, neighbours, rank):
    cells = np.where(np.random.default_rng(1).random(shape) < 0.2, np.uint8(lm.MISSING), blobs(shape))
    labels = measures.body_labels(cells, neighbours=neighbours).values
    found = measures.bodies(cells, neighbours=neighbours).isel(realization=0)
    for code in range(3):
        theirs, count = ndimage.label(cells == code, ndimage.generate_binary_structure(3, rank))
        inside = cells == code
        assert np.array_equal(np.unique(labels[inside], return_inverse=True)[1] + 1, theirs[inside])
        assert found.bodies[code] == count
        assert found.largest_body[code] == np.bincount(theirs[inside]).max() / inside.sum()


def test_a_box_has_its_volume_surface_and_extent():
    cells = np.zeros((1, 5, 6, 7), np.uint8)
    cells[0, 1:3, 1:4, :] = 1
    box = measures.bodies(make_result(cells, lm.Grid(nx=7, ny=6, nz=5, dx=10, dy=2, dz=0.5), "ab")).sel(category="b")
    assert box.body_extent.values.tolist() == [[70, 6, 1]]
    assert (box.body_volume.item(), box.body_surface.item()) == (420, 2 * (420 + 70 + 6))
    assert box.spanning.values.tolist() == [[1, 0, 0]]


def test_the_yardstick_is_matched(yardstick):
    one, other = (blobs((60, 70), seed) > 0 for seed in (0, 1))
    score = yardstick.channel_score(one.astype(int), other.astype(int))
    assert measures.pattern_divergence(one, other).item() == pytest.approx(score["divergence"])
    assert measures.bodies(one).spanning.sel(axis="x", category=1).item() == pytest.approx(score["spanning"])
    found = measures.transiograms(one, lags=[3]).sel(axis="y").values[0, 0]
    np.testing.assert_allclose(found, yardstick.transitions(one[None], "y", 3, 2))


def test_patterns_are_matched_by_label_and_fill_the_key():
    cells = blobs((1, 1, 30, 30))
    grid = lm.Grid(nx=30, ny=30)
    result, renamed = make_result(cells, grid, "abc"), make_result(2 - cells, grid, "cba")
    assert measures.pattern_divergence(result, renamed, window=(8, 8)) == 0
    assert measures.pattern_divergence(result, make_result(cells, grid, "def")) == pytest.approx(1)
    with pytest.raises(lm.InputError, match="1 to 64 cells"):
        measures.pattern_divergence(result, renamed, window=9)


def test_volumes_leave_out_inactive_cells():
    cells = (np.arange(12) < np.arange(11)[:, None]).astype(np.uint8)
    cells[:, 10:] = lm.MISSING
    result = make_result(cells.reshape(11, 1, 1, 12), lm.Grid(nx=12, dx=2, dy=3, dz=5), ["clay", "sand"])
    sand = measures.volumes(result).sel(category="sand")
    assert [sand.p10, sand.p50, sand.p90] == [30, 150, 270]
    np.testing.assert_allclose(measures.proportions(result).sel(category="sand"), np.arange(11) / 10)


def test_a_chain_is_recovered_from_short_runs_and_told_from_its_reverse():
    chain = lm.Chain([[0.8, 0.2, 0], [0, 0.7, 0.3], [0.1, 0, 0.9]])
    rng = np.random.default_rng(0)
    layers = [rng.choice(3, 20_000, p=chain.proportions)]
    for _ in range(11):
        layers.append((rng.random((20_000, 1)) > chain.transiogram([1])[0].cumsum(axis=1)[layers[-1], :2]).sum(axis=1))
    image = np.array(layers)[:, None]
    runs = measures.run_lengths(image).sel(axis="z", realization=0)
    np.testing.assert_allclose(runs.corrected_run, chain.mean_lengths, rtol=0.03)
    assert (runs.mean_run < 0.85 * chain.mean_lengths).all()
    gaps = measures.madiff(image, {"z": chain})
    assert gaps.sel(axis="z").max() < 0.01
    assert gaps.sel(axis="x").isnull().all()
    assert measures.madiff(image, {"z": chain.reversed()}).max() > 0.15


@pytest.fixture
def crossing():
    """A sand bed between two wells on a turned grid, which gravel or clay interrupts in three realizations of four."""
    grid = lm.Grid(nx=5, nz=3, dx=10, dy=10, origin=(100, 200, 0), rotation=90)
    cells = np.zeros((4, 3, 1, 5), np.uint8)
    cells[:, 1] = 1
    cells[:, 1, 0, 2] = [1, 2, 0, 0]
    table = pd.DataFrame(
        {"well": list("ABC"), "x": [95, 95, 0], "y": [205, 245, 0], "top": 3, "base": 0, "facies": "sand"}
    )
    return make_result(cells, grid, ["clay", "sand", "gravel"]), lm.Wells(table)


def test_points_and_wells_connect_through_the_given_facies(crossing):
    result, wells = crossing
    assert measures.connection_probability(result, (95, 205, 1.5), (95, 245, 1.5), through="sand") == 0.25
    assert measures.connection_probability(result, (95, 205, 0.5), (95, 245, 0.5), through="sand") == 0
    assert measures.connection_probability(result, "A", "B", through=["sand", "gravel"], wells=wells) == 0.5
    with pytest.warns(lm.InputWarning, match="'C'"):
        table = measures.well_connections(result, wells, through="sand")
    np.testing.assert_equal(table.loc["A"].to_numpy(), [1, 0.25, np.nan])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r, w: measures.connection_probability(r, (105, 205, 1), "A", through="sand"), "outside the active"),
        (lambda r, w: measures.connection_probability(r, "A", "B", through="sand"), "read_wells"),
        (lambda r, w: measures.connection_probability(r, "A", "C", through="sand", wells=w), "'C' misses"),
        (lambda r, w: measures.well_connections(r, w, through="peat"), "no facies is called 'peat'"),
        (lambda r, w: measures.bodies(r, neighbours=4), "6 .faces."),
        (lambda r, w: measures.variograms(r, lags=[0]), "at least 1"),
        (lambda r, w: measures.variograms(r, lags=[9]), "below 5"),
        (lambda r, w: measures.madiff(r, np.eye(3, dtype=int)), "result's labels"),
        (lambda r, w: measures.madiff(r, {"z": 1}), "give a chain"),
        (lambda r, w: measures.effective_permeability(r, {"sand": 1}), "no value for 'clay'"),
        (lambda r, w: measures.effective_permeability(r, [1, -1, 1]), "0 or more"),
        (lambda r, w: measures.effective_permeability(r, [1, 1e-20, 1]), "0 for a seal"),
        (lambda r, w: lm.compare({}), "at least one"),
    ],
)
def test_bad_input_is_named(crossing, call, message):
    with pytest.raises(lm.InputError, match=message):
        call(*crossing)


def test_compare_sets_ensembles_beside_an_image(tmp_path):
    image = blobs((8, 20, 24))
    grid = lm.Grid(nx=24, ny=20, nz=8, dx=5, dy=5)
    shuffled = np.random.default_rng(0).permuted(np.array([image] * 3), axis=3)
    lm.write(make_result(np.array([image] * 2), grid, range(3)), tmp_path / "same.nc")
    ensembles = {"same": lm.read(tmp_path / "same.nc"), "<noise>": make_result(shuffled, grid, range(3))}
    places = (2, 2, 0.5), (100, 90, 7.5)
    found = lm.compare(ensembles, image, permeability=[1, 10, 100], block=4, between=places, through=[0, 1, 2])
    table = found.table
    shared = table["reference", ""].dropna()
    assert {"volume", "spanning", "permeability", "block_permeability", "connected"} < set(shared.index.unique(0))
    np.testing.assert_allclose(table["same", "P50"][shared.index], shared)
    for distance in ("madiff", "pattern_divergence", "variogram_error"):
        assert table["same", "P90"][distance].max() < 1e-12 < table["<noise>", "P10"][distance].min()
    assert (table["<noise>", "P10"]["bodies"] > shared["bodies"]).all()
    assert "<noise>" in repr(found)
    assert "<noise>" not in found._repr_html_()


def test_compare_takes_chains_and_other_facies():
    chain = lm.ContinuousChain.from_lengths([0.3, 0.3, 0.4], [2, 2, 3], facies=[2, 1, 7])
    table = lm.compare([blobs((20, 20)), blobs((10, 30)) + 1], {"x": chain}).table
    assert table.loc[("proportion", "1", ""), ("reference", "")] == pytest.approx(0.3)
    assert table.loc["madiff"].index.tolist() == [("1", "x"), ("2", "x")]


CELLS = hnp.arrays(
    np.uint8, hnp.array_shapes(min_dims=3, max_dims=3, min_side=0, max_side=4), elements=st.sampled_from([0, 1, 2, 255])
)


@given(CELLS, st.sampled_from([0, 2, 3, 64, 65]), st.integers(0, 3), st.sampled_from([0, 1, 6, 2**63]))
def test_the_engine_answers_or_refuses(cells, count, axis, size):
    engine, cells = _engine.measures, cells.T[::-1]
    calls = [
        lambda: engine.layer_counts(cells, count).sum() == (cells < 255).sum(),
        lambda: engine.run_lengths(cells, count, axis).sum() <= cells.size,
        lambda: engine.label_bodies(cells, count, size)[1][:, 1].sum() == (cells < 255).sum(),
        lambda: engine.connected_pairs(cells, cells.astype(np.uint32), count, axis, [size]).shape == (1, 2, count),
        lambda: not engine.Patterns(cells, count, (1, size, axis)).divergence(engine.Patterns(cells, 3, (1, 1, 1))) > 0,
    ]
    for call in calls:
        with contextlib.suppress(lm.InputError):
            assert call()


@settings(max_examples=10)
@given(CELLS)
def test_compare_answers_or_refuses(cells):
    with contextlib.suppress(lm.InputError):
        table = lm.compare(cells, cells, permeability={0: 0, 1: 1, 2: 5}, block=2).table
        assert table["reference", ""]["proportion"].sum() == pytest.approx(1)
