"""The plots of chains show the numbers that they were given."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib import colors, pyplot
from numpy.testing import assert_allclose

import lithomarkov as lm
from lithomarkov import chains, plot

CHAIN = lm.Chain([[0.6, 0.37, 0.03], [0.05, 0.7, 0.25], [0.37, 0.03, 0.6]], facies=["mud", "$x_$", "_sand"], step=2)
SUCCESSION = chains.Succession(np.array(CHAIN.facies)[CHAIN.sample(900, rng=0)].tolist(), step=2)


@pytest.fixture(autouse=True)
def closed():
    yield
    pyplot.close("all")


def test_transiograms_go_from_rows_to_columns_by_label():
    measured = chains.measure_transiogram(SUCCESSION, lags=4)
    panel = plot.transiograms(measured, CHAIN, facies=["mud", "_sand"]).axes[1]
    tail, head = (measured.facies.index(label) for label in ("mud", "_sand"))
    assert_allclose(panel.collections[0].get_offsets()[:, 1], measured.probabilities[:, tail, head])
    assert_allclose(panel.lines[0].get_ydata(), CHAIN.transiogram([0, 2, 4, 6, 8])[:, 0, 2])
    assert panel.get_title() == "to _sand"


def test_a_heat_map_has_from_down_its_side():
    ax = plot.matrix(CHAIN)
    assert_allclose(ax.images[0].get_array(), CHAIN.matrix)
    assert {text.get_position(): text.get_text() for text in ax.texts}[1, 0] == "0.37"
    low, high = plot.matrix(lm.quasi_independence_test(SUCCESSION)).images[0].get_clim()
    assert low == -high
    ax.figure.savefig(io.BytesIO(), dpi=30)


def test_arrows_follow_the_cycle():
    ax = plot.preferred_transitions(SUCCESSION)
    names = dict(zip(map(tuple, ax.collections[0].get_offsets()), SUCCESSION.facies, strict=True))
    arrows = {tuple(names[tuple(end)] for end in arrow._posA_posB) for arrow in ax.patches}
    assert arrows == {("mud", "$x_$"), ("$x_$", "_sand"), ("_sand", "mud")}
    assert not plot.preferred_transitions(SUCCESSION, threshold=50).patches


def test_strip_logs_leave_gaps_blank():
    rows = [("A", 0, 0, 5, 4, "sand"), ("A", 0, 0, 3, 0, "clay"), ("B", 9, 0, 7, 6, "clay")]
    ax = plot.strip_logs(lm.Wells(pd.DataFrame(rows, columns=["well", "x", "y", "top", "base", "facies"])))
    beds, palette = ax.collections[0], plot.facies_colours(["clay", "sand"])
    assert [tuple(path.get_extents().intervaly) for path in beds.get_paths()] == [(4, 5), (0, 3), (6, 7)]
    assert [colors.to_hex(face) for face in beds.get_facecolor()] == [palette[row[-1]] for row in rows]


def test_thicknesses_show_the_histogram():
    classes = SUCCESSION.thickness_histogram().query("facies == @SUCCESSION.facies[0] and most < inf")
    assert_allclose(plot.thicknesses(SUCCESSION).lines[0].get_ydata(), classes.expected)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: plot.transiograms(SUCCESSION), "measure_transiogram"),
        (lambda: plot.transiograms(CHAIN, facies=["peat"]), "no facies is called 'peat'"),
        (lambda: plot.transiograms(lm.Chain(np.full((13, 13), 1 / 13))), "choose 1 to 12"),
        (lambda: plot.matrix([1, 2]), "shape"),
        (lambda: plot.preferred_transitions(chains.second_order_test(SUCCESSION)), "several matrices"),
        (lambda: plot.analysis(CHAIN), "no analysis"),
    ],
)
def test_bad_input_names_its_cause(draw, message):
    with pytest.raises(lm.InputError, match=message):
        draw()
