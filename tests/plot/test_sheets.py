import itertools
import json
import shlex
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pypdf
import pytest
from click.testing import CliRunner
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from PIL import Image

import lithomarkov as lm
from layered_site import FACIES, drilled, layered
from lithomarkov import plot
from lithomarkov.cli import main
from lithomarkov.ensembles.result import grid_of, make_result, with_unit_bases

RESULT = layered()
WELLS = drilled(RESULT, [(2, 1), (2, 10), (3, 5), (7, 7)], ["BH1", "$x^2$ <b>", "BH3", "BH4"])
THROUGH = WELLS.names[:2]
COLOURS = plot.facies_colours(FACIES)


def texts(figure):
    found = [text for ax in figure.axes for text in ax.texts]
    for axis in (axis for ax in figure.axes if ax.axison for axis in (ax.xaxis, ax.yaxis)):
        found += [*axis.get_ticklabels(), axis.label]
    return [text for text in found if text.get_text()]


def frame(figure, label):
    return next(ax for ax in figure.axes if ax.get_label() == label)


def colour_at(figure, ax, x, y):
    figure.canvas.draw()
    column, row = ax.transData.transform((x, y)).astype(int)
    return to_hex(np.asarray(figure.canvas.buffer_rgba())[::-1][row, column] / 255)


def crowded():
    """Many long names, of facies, units and wells, and the wells in a few tight groups."""
    labels = [*FACIES, *(f"Stiff brown slightly sandy slightly gravelly CLAY of the kind {n}" for n in range(40))]
    units = [f"Long name of the formation {n} " * 2 for n in range(4)]
    result = with_unit_bases(make_result(RESULT.facies.values, grid_of(RESULT), labels), units, RESULT.unit_base.values)
    columns = [(j, i) for j in range(6) for i in (0, 1, 2, 5, 6, 11)]
    return result, drilled(RESULT, columns, [f"Contract 2017/GI/Borehole {n}" for n in range(len(columns))])


@pytest.mark.parametrize(
    "draw",
    [
        lambda result, wells: plot.section_sheet(result, wells=wells, within=400, title="Long " * 80),
        lambda result, wells: plot.section_sheet(
            result, wells=wells, along=wells.names, exaggeration=1, paper="letter"
        ),
        lambda result, wells: plot.section_sheet(result, wells=wells, within=400, exaggeration=200),
        lambda result, wells: plot.map_sheet(result, wells=wells),
        lambda result, wells: plot.fence_sheet(result, wells=wells, within=100),
    ],
)
def test_no_label_overprints_another_or_leaves_the_page(draw):
    figure = draw(*crowded())
    figure.draw_without_rendering()
    boxes = [(text.get_text(), text.get_window_extent()) for text in texts(figure)]
    assert len(boxes) > 55
    assert [(a, b) for (a, one), (b, other) in itertools.combinations(boxes, 2) if one.overlaps(other)] == []
    assert all(figure.bbox.contains(*corner) for _, box in boxes for corner in box.corners())


def test_a_section_has_its_logs_surfaces_and_scale_right():
    figure = plot.section_sheet(RESULT, along=THROUGH, wells=WELLS, within=45, exaggeration=10, length_unit="ft")
    ax, said = frame(figure, "section"), [text.get_text() for text in texts(figure)]
    assert {"BH1", "BH3 (40 ft NW)", "Elevation (ft)", "Vertical exaggeration \N{MULTIPLICATION SIGN}10."} <= set(said)
    assert not any("BH4" in text for text in said)
    across, up = np.diff(ax.transData.transform([(0, 0), (1, 1)]), axis=0)[0]
    assert up / across == pytest.approx(10)
    for layer in (2, 7, 12):
        assert colour_at(figure, ax, 200, RESULT.z[layer]) == COLOURS[FACIES[RESULT.facies[0, layer, 3, 5].item()]]
    low, median, high = np.percentile(RESULT.unit_base[:, 1, 2, 1], [10, 50, 90])
    assert [line for line in ax.lines if line.get_label() == "base"][1].get_ydata()[0] == pytest.approx(median)
    band = [one for one in ax.collections if one.get_label() == "band"][1].get_paths()[0].vertices
    assert np.unique(band[band[:, 0] == 0, 1]) == pytest.approx([low, high])
    np.testing.assert_allclose(frame(figure, "location").lines[1].get_xydata()[:, 0], RESULT.easting[2, [1, 10]])


def test_a_map_has_the_colour_of_its_key_in_the_right_place():
    figure = plot.map_sheet(RESULT, "granite", quantity="depth", percentile=90)
    paper, depth = frame(figure, "paper"), lm.maps(RESULT, "granite").depth_p90
    labels = [
        text.get_text().split() for text in paper.texts if " to " in text.get_text() and text.get_text()[0].isdigit()
    ]
    key = {
        (float(label[0]), float(label[2])): to_hex(patch.get_facecolor())
        for label, patch in zip(labels, paper.patches, strict=False)
    }
    for one in (depth[1, 1], depth[6, 10]):
        (expected,) = (colour for (low, high), colour in key.items() if low <= one < high)
        assert colour_at(figure, frame(figure, "map"), one.easting, one.northing) == expected


def test_the_nearer_panel_of_a_fence_hides_the_farther():
    cells = np.zeros((1, 4, 2, 10), np.uint8)
    cells[:, :, 1] = 1
    result = make_result(cells, lm.Grid(nx=10, ny=2, nz=4), ["clay", "sand"])
    for azimuth, sign, nearer in ((0, 1, "clay"), (180, -1, "sand")):
        figure = plot.fence_sheet(
            result, along=[[(0, y), (10, y)] for y in (0.5, 1.5)], azimuth=azimuth, exaggeration=1
        )
        assert colour_at(figure, frame(figure, "fence"), 4.5 * sign, 2) == COLOURS[nearer]


def test_ground_far_below_the_logs_is_cut_off_unless_it_is_asked_for():
    shallow = WELLS.with_intervals(WELLS.intervals[WELLS.intervals.base >= 8])
    usual, asked = (
        frame(plot.section_sheet(RESULT, along=THROUGH, wells=shallow, elevations=limits), "section").get_ylim()
        for limits in (None, (-4, 12))
    )
    assert 0 < usual[0] < 8 and asked == (-4, 12)


def test_a_plain_section_goes_through_named_wells():
    ax = plot.section(RESULT, along=THROUGH, wells=WELLS, ax=Figure().add_subplot())
    assert ax.get_xlim() == pytest.approx((0, 450))
    with pytest.raises(lm.InputError, match="give the `wells` too"):
        plot.section(RESULT, along=THROUGH)


@pytest.mark.parametrize(
    "labels",
    [
        [102, 203, 403, 504, 601],
        ["FILL", "CL", "SP", "GW", "Pt"],
        ["PU", "Ks2", "Zs1", "Gz2", "Vm"],
        ["Auffüllung", "Ton", "Feinsand", "Kies", "Torf"],
    ],
)
def test_common_soils_have_their_colours_under_any_legend(labels):
    usual = plot.facies_colours(["made ground", "clay", "sand", "gravel", "peat"])
    assert list(plot.facies_colours(labels).values()) == list(usual.values())


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record = {"intervals": WELLS.intervals.to_dict("list"), "facies": WELLS.facies}
    lm.write(RESULT.assign_attrs(wells=json.dumps(record)), "site.nc", length_unit="us-ft")
    return lambda line: CliRunner().invoke(main, ["plot", "site.nc", "--dpi", "50", *shlex.split(line)])


def test_the_command_writes_each_format_with_text_as_text(run):
    assert run("-o a.svg --line 'BH1,$x^2$ <b>' -r 3 --title '<a>\x01&'").output == "Wrote a.svg\n"
    said = set(ElementTree.parse("a.svg").getroot().itertext())
    assert {"$x^2$ <b>", "<a> &", "Elevation (ft)"} <= said and any("Realization 3" in text for text in said)
    run("-o a.pdf --map absence --in-unit clay --paper A3")
    (page,) = pypdf.PdfReader("a.pdf").pages
    assert "clay is missing" in page.extract_text() and float(page.mediabox.width) == pytest.approx(
        420 / 25.4 * 72, abs=1
    )
    run("-o a.png --fence --colour sand=red")
    with Image.open("a.png") as image:
        assert image.size == (584, 413) and (np.asarray(image)[..., :3] == (255, 0, 0)).all(axis=2).sum() > 1000


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-o a.jpg", "use one of .png"),
        ("-o a.png --line BH1,BH9", "No well is called 'BH9'"),
        ("-o a.png --line BH1,BH1", "has no length"),
        ("-o a.png --line '0,0 9,9'", "misses the grid"),
        ("-o a.png --line BH1,BH3 --line BH1,BH4", "add --fence"),
        ("-o a.png --map depth", "with --of"),
        ("-o a.png --of sand --line BH1,BH3", "--line cannot be used for a map"),
        ("-o a.png --of sand --percentile 20", "give 10, 50 or 90"),
        ("-o a.png --elevations 90 95", "give a lower and a higher"),
        ("-o a.png -r 12", "no realization 12"),
    ],
)
def test_a_refusal_names_the_cause_and_leaves_the_earlier_picture(run, line, message):
    Path("a.png").write_text("earlier")
    outcome = run(line)
    assert outcome.exit_code == 2 and message in outcome.output and Path("a.png").read_text() == "earlier"
