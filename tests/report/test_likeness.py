"""The verdict on a synthetic layered site whose every cell is known, and on spoilt copies of it."""

import html
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import ndimage

import lithomarkov as lm
from lithomarkov.ensembles.result import make_result, with_unit_bases
from lithomarkov.grids.hard_data import hard_data
from lithomarkov.measures import drilling
from lithomarkov.measures.ensemble import Ensemble
from lithomarkov.plot.lines import section_lines
from lithomarkov.report import figures, likeness, skill, verdict
from lithomarkov.report.column import column_of_units
from lithomarkov.report.fidelity import checks
from lithomarkov.report.study import Study
from synthetic_sites import VERTICAL, cut_wells

FACIES = ["rock", "clay", "sand", "fill"]
ROCK, CLAY, SAND, FILL = range(4)
BOX = lm.Grid(nx=48, ny=40, nz=70, dx=10, dy=10)
Z = BOX.z[:, None, None]


def smooth(seed, shape, widths):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(shape), widths, mode="wrap")
    return field / field.std()


GROUND = 68 - np.linspace(0, 6, BOX.nx) + np.zeros((BOX.ny, 1))
GRID = BOX.bounded(ground=GROUND)
FILL_BASE, ROCKHEAD = GROUND - 4 + 0.7 * smooth(0, BOX.shape[1:], 5), 42 + 1.5 * smooth(1, BOX.shape[1:], 8)


def layered(lenses=(1.5, 4, 4)):
    soil = np.where(smooth(2, BOX.shape, lenses) > 0.3, SAND, CLAY)
    return np.select([~GRID.active, Z > FILL_BASE, Z < ROCKHEAD], [lm.MISSING, FILL, ROCK], soil).astype(np.uint8)


def drilled(cells, count=90, mislogged=0):
    """Holes stop 4 cells into the rock, which is ten times as thick. Some soil is logged wrongly, 2 cells at a time."""
    random = np.random.default_rng(3)
    wrong = (random.random((BOX.nz // 2, BOX.ny, BOX.nx)) < mislogged).repeat(2, axis=0) & np.isin(cells, [CLAY, SAND])
    logs = np.where((Z < ROCKHEAD - 4) | ~GRID.active, len(FACIES), np.where(wrong, CLAY + SAND - cells, cells))
    table = cut_wells(logs, BOX, count, facies=[*FACIES, "none"]).intervals
    return lm.Wells(table[table.facies != "none"], facies=FACIES)


class Stated(lm.CoupledChain):
    """A model that states its noise, and no target."""

    noise = 0

    def target_statistics(self, grid):
        return None, {}

    def disagreeing_logs(self, wells):
        return pd.DataFrame({"well": ["<b>odd</b>", *wells.names], "disagreement": 0.87654})


def model_with(noise):
    chain = lm.Chain(np.full((4, 4), 0.25), facies=FACIES)
    model = Stated(x=chain, y=chain, z=chain)
    model.noise = noise
    return model


def conditioned(cells, wells):
    hard = hard_data(wells, GRID, FACIES).cells
    return make_result(np.where(hard == lm.MISSING, cells, hard)[None], GRID, FACIES)


def study_of(result, wells, model=None):
    ensemble = Ensemble(result)
    return Study(ensemble, wells, model, None, wells, None, lm.plot.facies_colours(ensemble.facies), "m")


def judged(cells, wells, noise=0):
    study = study_of(conditioned(cells, wells), wells, None if noise is None else model_with(noise))
    return verdict.reproduced(study, checks(study)), likeness.order_kept(study), likeness.continuous(study)


def answers(*arguments):
    return [finding.answer for finding in judged(*arguments)]


@pytest.fixture(scope="module")
def truth():
    return layered()


@pytest.fixture(scope="module")
def wells(truth):
    return drilled(truth)


def test_the_truth_passes_though_its_rock_is_far_thicker_than_the_logs_show(truth, wells):
    assert answers(truth, wells) == ["Yes"] * 3
    assert likeness.unrelated_wells(study_of(conditioned(truth, wells), wells)) is None


def test_the_truth_passes_against_noisy_logs_only_if_the_noise_is_allowed_for(truth):
    noisy = drilled(truth, mislogged=0.25)
    assert answers(truth, noisy, 0.45) == ["Yes"] * 3
    assert answers(truth, noisy, None)[1:] == ["Yes"] * 2
    strict = judged(truth, noisy, 0)
    assert "Yes" not in [finding.answer for finding in strict] and strict[2].clause.startswith("are more continuous")


def test_buried_fill_is_noticed_though_the_logged_columns_are_right(truth, wells):
    buried = np.where((smooth(4, BOX.shape[1:], 4) > 0.7) & (abs(Z - 50) < 2), FILL, truth).astype(np.uint8)
    found = judged(buried, wells)[1]
    assert found.answer == "No" and re.search("“fill” lies beneath .* none of the 90 logged", found.detail)


def test_speckle_and_posts_are_noticed_however_noisy_the_logs(truth, wells):
    soil, random = np.isin(truth, [CLAY, SAND]), np.random.default_rng(5)
    speckled = np.where(soil & (random.random(BOX.shape) < 0.12), CLAY + SAND - truth, truth)
    found = judged(speckled, wells, 0.6)[2]
    assert (found.answer, found.detail[:7]) == ("No", "Speckle")
    posts = np.where(GRID.active, random.integers(4, size=BOX.shape[1:]), lm.MISSING).astype(np.uint8)
    assert "show posts" in judged(posts, wells, 0.6)[2].detail


def test_a_jagged_surface_is_told_from_speckle(truth, wells):
    jagged = ROCKHEAD + np.random.default_rng(6).uniform(0, 7, ROCKHEAD.shape)
    found = judged(np.where(jagged > Z, ROCK, truth).astype(np.uint8), wells)[2]
    assert found.clause == "have ragged contacts"


def test_bodies_that_are_too_long_or_too_short_are_noticed(truth, wells):
    sheets = layered((1.5, 40, 40))
    assert judged(sheets, wells)[2].clause == "are more continuous than the logs"
    assert judged(truth, drilled(sheets))[2].clause == "are less continuous than the logs"


def test_beds_that_are_too_thin_are_noticed(wells):
    found, order, _ = judged(layered((0.4, 4, 4)), wells)
    assert found.answer == order.answer == "No" and "thick in holes drilled like the real ones" in found.detail


def test_bodies_narrower_than_a_cell_are_not_called_reproduced_and_the_wells_unrelated(tmp_path, monkeypatch):
    grid = lm.Grid(nx=20, ny=20, nz=30, dx=250, dy=250)
    model = lm.MarkovField(z=VERTICAL, lateral_lengths=1.4)
    wells = cut_wells(model.simulate(grid, rng=0).facies.values[0], grid, 40)
    monkeypatch.setattr(figures, "_drawn", lambda *_: "data:,")
    result = model.simulate(grid, wells, n=2, rng=1)
    lm.write_report(result, tmp_path / "a.html", wells=wells, model=model, validation=False)
    page = (tmp_path / "a.html").read_text("utf-8")
    assert re.search(r"reproduced\?</h2>\s*<strong>No</strong>\s*<p>Along . the model.* 1\.\d+ long", page)
    assert page.index("say next to nothing") < page.index('class="headline"') < page.index('id="sections"')


def test_wells_may_pull_the_proportions_from_those_of_the_model():
    grid = lm.Grid(nx=20, ny=20, nz=20, dx=10, dy=10)
    model = lm.MarkovField(z=VERTICAL, lateral_lengths=200, force_proportions=False)
    sandy = lm.ContinuousChain.from_lengths([0.3, 0.5, 0.2], [2, 3, 1.5], facies=VERTICAL.facies)
    result = lm.MarkovField(z=sandy, lateral_lengths=60).simulate(grid, rng=0)
    study = study_of(result, cut_wells(result.facies.values[0], grid, 80), model)
    assert [abs(checks(one)[0].gaps).max() < 0.03 for one in (study, replace(study, data=None))] == [True, False]


@pytest.mark.parametrize(("covered", "answer"), [(20, "No"), (26, "Partly"), (35, "Yes"), (48, "Partly")])
def test_the_spread_is_judged_by_its_coverage(site, covered, answer):
    model, wells, result = site
    found = lm.cross_validate(model, wells, folds="areas", n=2, grid=Ensemble(result).grid)
    found = replace(found, realizations=24, areas=pd.DataFrame({"covered": np.arange(48) < covered}))
    assert skill.held_out_areas(study_of(result, None), found).finding.answer == answer


def test_a_coarser_grid_keeps_every_logged_cell(wells):
    coarse = skill._coarsened(GRID, 20_000)
    assert coarse.shape == (70, 40, 24) and not hard_data(wells, coarse, FACIES).outside


def test_holes_are_drilled_as_deep_below_the_ground_and_never_through_a_log(wells):
    logged = hard_data(wells, GRID, FACIES).cells
    depth = np.where(GRID.active, GRID.active[::-1].cumsum(axis=0)[::-1], lm.MISSING)
    marked = np.where(logged == lm.MISSING, depth, 99).astype(np.uint8)
    ensemble, holes = Ensemble(make_result(marked[None], GRID, range(100))), drilling.Holes.of(logged, GRID)
    for pair in drilling.campaigns(ensemble, holes, logged, 60):
        for one in pair:
            made, real = ((logs != lm.MISSING).sum(axis=1) for logs in (one.drawn, one.logged))
            assert made.any() and (made == real).all()
            np.testing.assert_array_equal(np.where(one.drawn == lm.MISSING, 0, one.drawn).max(axis=1), made)


def test_the_counts_in_holes_by_hand():
    logs = np.array([[0, 1, 1, 0, lm.MISSING], [2, lm.MISSING, 1, 1, 1]], np.uint8)
    assert drilling.lengths(logs, 3).tolist() == [[2, 2, 0], [0, 3, 1]]
    assert drilling.contacts(logs, 3).tolist() == [[0, 1, 0], [1, 0, 0], [0, 0, 0]]
    assert drilling.superposition(logs, 3).tolist() == [[0, 1, 0, 1], [1, 0, 0, 1], [0, 1, 0, 1], [1, 2, 0, 0]]
    assert drilling.differences(*logs).tolist() == [2, 3]
    assert drilling.dead_ends(*logs[::-1]).tolist() == [1, 3]


def test_logs_that_fill_the_grid_leave_nothing_to_drill():
    grid = lm.Grid(nx=2, nz=3)
    cells = np.arange(6, dtype=np.uint8).reshape(grid.shape) % 3
    study = study_of(make_result(cells[None], grid, VERTICAL.facies), cut_wells(cells, grid, 2))
    assert likeness.order_kept(study).answer == likeness.continuous(study).answer == "Not tested"


def with_units(result):
    bases = np.stack([FILL_BASE, ROCKHEAD, np.full_like(ROCKHEAD, np.nan)])
    return with_unit_bases(result, ["<i>made</i>", "soil", "bedrock"], bases[None])


def test_the_column_of_units_and_the_odd_logs_stand_on_the_page(truth, wells, tmp_path, monkeypatch):
    result = with_units(conditioned(truth, wells))
    made, soil, rock = column_of_units(Ensemble(result))
    assert (made.proportions[FILL], rock.proportions[ROCK], rock.presence, made.thickness[1]) == (1, 1, 1, 4)
    assert soil.proportions[SAND] == pytest.approx((truth == SAND).sum() / np.isin(truth, [CLAY, SAND]).sum())
    monkeypatch.setattr(figures, "_drawn", lambda *_: "data:,")
    lm.write_report(result, tmp_path / "a.html", wells=wells, model=model_with(0.2), validation=False)
    page = (tmp_path / "a.html").read_text("utf-8")
    parts = ["The column of units", html.escape("<i>made</i>"), 'id="verdict"', html.escape("<b>odd</b>"), "0.877"]
    assert sorted(parts, key=page.index) == parts and page.count("<td>0.877</td>") == 5


def test_a_section_draws_the_bases_and_shades_the_ground_below_the_holes(truth, wells):
    result = with_units(conditioned(truth, wells))
    ax = lm.plot.section(result, y=205, wells=wells, shade=True, ax=Figure().add_subplot())
    np.testing.assert_allclose(ax.lines[1].get_ydata(), ROCKHEAD[20])
    (shade,) = ax.patches
    assert shade.get_path().contains_points([(245, 10), (245, 50)]).tolist() == [True, False]
    with pytest.raises(lm.InputError, match="True and the wells"):
        lm.plot.section(result, shade=True)


def test_the_first_section_follows_a_corridor_of_wells():
    x = np.linspace(50, 350, 12)
    table = pd.DataFrame({"well": range(12), "x": x, "y": 20 + x, "top": 1, "base": 0, "facies": "clay"})
    along, across = section_lines(BOX, lm.Wells(table))
    np.testing.assert_allclose(along.ends, [[0, 20], [380, 400]], atol=1e-6)
    assert np.diff(across.ends, axis=0).sum() == pytest.approx(0, abs=1e-6)


def test_a_section_shows_few_of_many_wells_and_little_of_the_ground_below_them(truth):
    many = drilled(truth, 900)
    line = section_lines(GRID, many)[0]
    assert 15 < len(line.wells_on(GRID, many)) <= 26
    assert line.lowest_shown(GRID, np.broadcast_to(Z < 50, BOX.shape)) == 40
