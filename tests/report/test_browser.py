"""The report in a real browser."""

import os
import shutil

import numpy as np
import pytest

import lithomarkov as lm
from lithomarkov.ensembles.result import grid_of

PICTURES = "[...document.querySelectorAll('figure:not([hidden]) canvas')].map((canvas) => canvas.toDataURL())"


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium")
    if not os.environ.get("CI"):
        pytest.importorskip("playwright")
        if program is None:
            pytest.skip("chromium is not installed")
    assert program, "CI must install chromium"
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser):
    """Opens a page offline. Any console message, error or request for another file fails the test."""
    context, complaints = browser.new_context(offline=True), []

    def open_page(path, width=1200):
        page = context.new_page()
        page.set_default_timeout(120_000)
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda sent: sent.url.startswith(("data:", path.as_uri())) or complaints.append(sent.url))
        page.goto(path.as_uri())
        pictures(page)
        return page

    yield open_page
    context.close()
    assert complaints == []


def pictures(page):
    page.wait_for_selector("#viewer[aria-busy=false]")
    return page.evaluate(PICTURES)


def point_at(page, axis, across, up):
    """Move the pointer to shares of a panel's frame. Returns the reading and the colour drawn there."""
    page.locator(f"[data-axis={axis}] canvas").scroll_into_view_if_needed()
    x, y, colour = page.evaluate(
        """([axis, across, up]) => {
          const { canvas, box } = viewer.panels.find((panel) => "zyx"[panel.axis] === axis);
          const x = box.left + across * box.width, y = box.top + (1 - up) * box.height;
          const { left, top } = canvas.getBoundingClientRect();
          const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
          copy.drawImage(canvas, 0, 0);
          return [left + x, top + y, [...copy.getImageData(x, y, 1, 1).data]];
        }""",
        [axis, across, up],
    )
    page.mouse.move(x, y)
    return page.text_content("#readout"), "#{:02x}{:02x}{:02x}".format(*colour)


def test_each_control_changes_the_picture(opened, report):
    page = opened(report)
    seen = [pictures(page)]
    actions = [
        lambda: page.fill("#realization", "3"),
        lambda: page.fill("#slice-z", "1"),
        lambda: page.fill("#slice-y", "1"),
        lambda: page.fill("#slice-x", "1"),
        lambda: page.uncheck("#wells"),
        lambda: page.click("[data-axis=z] canvas"),
        *(lambda show=show: page.select_option("#show", show) for show in ("likeliest", "entropy", "0", "2")),
    ]
    for action in actions:
        action()
        assert pictures(page) not in seen
        seen.append(pictures(page))


def test_the_viewer_shows_the_right_cell_at_its_true_place(opened, report, site):
    page, (_, _, result) = opened(report), site
    grid, colours = grid_of(result), lm.plot.facies_colours(result.category.values)
    east, north = grid.column_centres()
    page.uncheck("#wells")
    for name, value in {"realization": 4, "slice-z": 3, "slice-y": 11, "slice-x": 14}.items():
        page.fill(f"#{name}", str(value))
    pictures(page)
    cells = [("z", (3, 1, 2)), ("z", (3, 14, 18)), ("y", (0, 11, 9)), ("y", (9, 11, 1)), ("x", (10, 3, 14))]
    for axis, cell in cells:
        up, across = np.delete((np.array(cell) + 0.5) / grid.shape, "zyx".index(axis))
        facies = str(result.category.values[result.facies.values[4][cell]])
        place = f"x = {east[cell[1:]]:.8g}, y = {north[cell[1:]]:.8g}, z = {grid.z[cell[0]]:g}"
        assert point_at(page, axis, across, up) == (f"{facies} at {place}", colours[facies])
    assert point_at(page, "y", 0.05, 0.96)[0].startswith("Inactive")
    page.select_option("#show", "1")
    pictures(page)
    share = (result.facies.values[:, 3, 1, 2] == 1).mean()
    assert point_at(page, "z", 2.5 / 20, 1.5 / 16)[0].startswith(f"{share:.0%} $x_1$ at")


def test_names_stay_text_and_a_phone_needs_no_sideways_scrolling(opened, report, names):
    page = opened(report, width=360)
    assert page.title() == page.text_content("h1") == page.text_content(".notes li") == names[0]
    assert page.locator("#facies-key bdi").all_text_contents() == names
    assert page.locator("#data tbody th").all_text_contents()[:3] == names
    assert point_at(page, "z", 5.5 / 20, 2.5 / 16)[0].endswith(f"; well {names[0]}")
    assert page.evaluate("[window.hit, document.scripts.length]") == [None, 2]
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize(("shape", "axis"), [((1, 9, 12), "z"), ((9, 1, 12), "y")])
def test_a_map_or_a_section_has_one_view(opened, tmp_path, shape, axis):
    image = np.indices(shape).sum(axis=0) // 3 % 2
    lm.write_report(image, tmp_path / "flat.html", image=image)
    page = opened(tmp_path / "flat.html")
    assert len(pictures(page)) == 1
    assert point_at(page, axis, 4.5 / 12, 0.5 / 9)[0].startswith("1 at x = 4.5")
    assert page.text_content(".headline") == "The realizations reproduce the training image."
