import functools
import warnings

import numpy as np
import pandas as pd
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import TABLEAU_COLORS, to_hex, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

import lithomarkov as lm
from lithomarkov import plot
from lithomarkov.ensembles.result import make_result
from lithomarkov.plot import labelling

FACIES = ["clay", "$x_1$", "_sand"]
GRID = lm.Grid(nx=6, ny=5, nz=4, dx=10, dy=20, dz=2, origin=(500, 900, -8), rotation=30)
CELLS = np.random.default_rng(0).integers(3, size=(10, *GRID.shape), dtype=np.uint8)
CELLS[:, 3, 0, 0] = lm.MISSING
RESULT = make_result(CELLS, GRID, FACIES)
COLOURS = list(plot.facies_colours(FACIES).values())
EAST, NORTH = GRID.column_centres()
WELLS = lm.Wells(
    pd.DataFrame(
        [("$a$", EAST[2, 1], NORTH[2, 1], 0, -3.5, "clay"), ("$a$", EAST[2, 1], NORTH[2, 1], -3.5, -8, "_sand")],
        columns=["well", "x", "y", "top", "base", "facies"],
    )
)


def axes(**options):
    return FigureCanvasAgg(Figure((5, 4))).figure.add_subplot(**options)


def colours_at(ax, points):
    """As drawn, at data coordinates."""
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1] / 255
    return [to_hex(pixels[int(y), int(x)]) for x, y in ax.transData.transform(points)]


def test_a_map_has_each_cell_at_its_true_place():
    ax = axes()
    assert plot.map_view(RESULT, z=-0.5, realization=2, ax=ax) is ax
    expected = [COLOURS[code] if code < 3 else "#ffffff" for code in CELLS[2, 3].ravel()]
    assert colours_at(ax, np.column_stack([EAST.ravel(), NORTH.ravel()])) == expected


def test_a_section_follows_a_bent_line():
    line = [(EAST[cell], NORTH[cell]) for cell in [(1, 0), (1, 4), (4, 4)]]
    ax = plot.section(RESULT, along=line, ax=axes())
    columns = {10: (1, 1), 30: (1, 3), 60: (2, 4), 80: (3, 4)}
    points = [(distance, z) for distance in columns for z in GRID.z]
    assert colours_at(ax, points) == [COLOURS[code] for cell in columns.values() for code in CELLS[0, :, *cell]]


def test_wells_are_drawn_in_their_own_facies_where_they_are():
    uniform = make_result(np.ones_like(CELLS[:1]), GRID, FACIES)
    near, far = (plot.section(uniform, y=GRID.y[row], wells=WELLS, ax=axes()) for row in (2, 0))
    points = [(GRID.x[1], -2), (GRID.x[1], -6)]
    assert colours_at(near, points) == [COLOURS[0], COLOURS[2]]
    assert colours_at(far, points) == [COLOURS[1]] * 2
    assert colours_at(plot.map_view(uniform, z=-7, wells=WELLS, ax=axes()), [(EAST[2, 1], NORTH[2, 1])]) == [COLOURS[2]]
    assert [text.get_text() for text in near.get_legend().get_texts()] == ["clay", r"\$x_1\$", "_sand"]
    assert [text.get_text() for text in near.texts] == [r"\$a\$"]


def test_probability_and_entropy_show_the_summary():
    shares = np.array([(CELLS[:, 1] == code).mean(axis=0) for code in range(3)])
    bits = -(shares * np.log2(np.where(shares > 0, shares, 1))).sum(axis=0)
    for ax, expected in [
        (plot.probability(RESULT, "$x_1$", z=-5, ax=axes()), shares[1]),
        (plot.entropy(lm.summarize(RESULT), z=-5, ax=axes()), bits),
    ]:
        np.testing.assert_allclose(ax.collections[0].get_array(), expected, atol=1e-6)


def test_solids_have_their_outer_faces_only():
    cells = np.zeros((1, *GRID.shape), np.uint8)
    cells[0, 1, 1, 1:3] = 2
    result = make_result(cells, GRID, FACIES)
    for draw, options, count in [
        (plot.block, {}, 2 * (30 + 24 + 20)),
        (plot.block, {"facies": "_sand"}, 10),
        (plot.fence, {}, 2 * 4 * (6 + 5)),
        (plot.fence, {"wells": WELLS}, 2 * 4 * (6 + 5) + 6),
    ]:
        ax = draw(result, ax=axes(projection="3d"), **options)
        assert len(ax.collections[0].get_facecolor()) == count


def test_a_band_runs_from_p10_to_p90_with_dots_for_the_target():
    found = lm.compare(RESULT, RESULT.isel(realization=[0]))
    ax = plot.measure(found, "variogram", axis="x", facies="clay", ax=axes())
    values = lm.measures.variograms(RESULT).sel(axis="x", category="clay").values
    low, middle, high = np.percentile(values, [10, 50, 90], axis=0)
    np.testing.assert_allclose(ax.lines[0].get_xydata(), np.column_stack([[10, 20, 30], middle]))
    np.testing.assert_allclose(ax.lines[1].get_ydata(), values[0])
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == {*low, *high}
    assert ax.lines[0].get_color() == COLOURS[0]


def test_each_kind_of_measure_can_be_drawn():
    ensembles = {"one": RESULT.isel(realization=[1, 2]), "other": RESULT.isel(realization=[3])}
    found = lm.compare(ensembles, RESULT.isel(realization=[0]), permeability=[1, 10, 100], block=3)
    for name in ("proportion_curve", "transiogram", "run_survival", "madiff", "permeability", "block_permeability"):
        ax = plot.measure(found, name, ax=axes())
        assert ax.has_data()
        assert {"one", "other"} <= {text.get_text() for text in ax.get_legend().get_texts()}


def test_a_facies_keeps_its_colour_and_users_can_set_it():
    colours = plot.facies_colours(["sand", "clay", "gravel", 7, "Zone B"])
    assert plot.facies_colours(["gravel", "sand"]) == {name: colours[name] for name in ("gravel", "sand")}
    assert plot.facies_colours(["sand", "clay"], {"clay": colours["sand"]})["sand"] != colours["sand"]
    assert len(set(plot.facies_colours(range(64)).values())) == 64
    ax = plot.map_view(RESULT, z=-7, colours={FACIES[CELLS[0, 0, 2, 2]]: "red"}, ax=axes())
    assert colours_at(ax, [(EAST[2, 2], NORTH[2, 2])]) == ["#ff0000"]


@pytest.mark.parametrize(
    "seen",
    [  # Deuteranopia and protanopia on linear RGB (Viénot et al. 1999).
        [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
        [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
    ],
)
def test_colour_blind_readers_can_tell_the_first_colours_apart(seen):
    def nearest(colours):
        shown = np.clip(to_rgba_array(colours)[:, :3] ** 2.2 @ np.transpose(seen), 0, 1) ** (1 / 2.2)
        return np.linalg.norm(shown[:, None] - shown, axis=2)[np.triu_indices(len(colours), 1)].min()

    assert nearest(list(plot.facies_colours(range(10)).values())) > 2 * nearest(list(TABLEAU_COLORS))


@pytest.fixture
def fonts_of_matplotlib_alone(monkeypatch):
    """Gives the list of the system's font files, at first empty."""
    installed = []
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
    monkeypatch.setattr(fontManager, "ttflist", [font for font in fontManager.ttflist if "mpl-data" in font.fname])
    for name in ("_family_with", "_add_new_fonts"):
        monkeypatch.setattr(labelling, name, functools.cache(getattr(labelling, name).__wrapped__))
    return installed


def test_letters_that_no_font_has_are_named(fonts_of_matplotlib_alone):
    with pytest.warns(lm.InputWarning, match="No installed font has '砂'.*Noto Sans CJK"):
        plot.map_view(make_result(CELLS, GRID, ["clay", "砂", "grès"]), ax=axes())


@pytest.mark.filterwarnings("error")
def test_a_font_that_is_newer_than_matplotlibs_list_is_found(fonts_of_matplotlib_alone, tmp_path):
    pen, builder = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0)), pen.lineTo((500, 900)), pen.lineTo((900, 0)), pen.closePath()
    glyphs = dict.fromkeys([".notdef", "sand"], pen.glyph())
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({ord("砂"): "sand"})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": "Just Installed", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(tmp_path / "new.ttf")
    fonts_of_matplotlib_alone.append(str(tmp_path / "new.ttf"))
    ax = plot.map_view(make_result(CELLS, GRID, ["clay", "砂", "peat"]), ax=axes())
    ax.figure.canvas.draw()
    assert "Just Installed" in ax.get_legend().get_texts()[1].get_fontfamily()


def test_chinese_labels_find_a_font_where_there_is_one():
    if not any(mark in font.name for font in fontManager.ttflist for mark in ("CJK", "Hei")):
        pytest.skip("no Chinese font is installed")
    ax = plot.map_view(make_result(CELLS, GRID, ["粘土", "砂", "砾石"]), ax=axes())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ax.figure.canvas.draw()
    assert not [warning for warning in caught if "Glyph" in str(warning.message)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot.map_view(RESULT, z=5), "give -8 to 0"),
        (lambda: plot.map_view(RESULT, realization=10), "at most 9"),
        (lambda: plot.section(RESULT, along=[(0, 0), (1, 1)]), "misses the grid"),
        (lambda: plot.section(RESULT, x=510, y=910), "one of them"),
        (lambda: plot.probability(RESULT, "peat"), "peat"),
        (lambda: plot.block(RESULT, ax=axes()), "projection='3d'"),
        (lambda: plot.measure(lm.measures.bodies(RESULT), "size"), "choose one of"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(lm.InputError, match=message):
        call()
