"""A sheet of sections of a site, to judge the default model by eye."""

from pathlib import Path

from matplotlib.figure import Figure

import lithomarkov as lm
from lithomarkov.grids.informed import far_from_logs
from lithomarkov.plot.lines import draw_line, section_lines

REALIZATIONS = 3


def draw_sheet(title: str, wells: lm.Wells, grid: lm.Grid, path: Path) -> Path:
    """A row for each realization, along the site and across it."""
    result = lm.MarkovField.fit(wells).simulate(grid, wells, n=REALIZATIONS, rng=0, progress=False)
    lines, far = section_lines(grid, wells), far_from_logs(wells, grid)
    figure = Figure(figsize=(16, 3 * REALIZATIONS), layout="constrained")
    rows = figure.subplots(REALIZATIONS, len(lines), squeeze=False, width_ratios=[3, 2][: len(lines)])
    for index, row in enumerate(rows):
        for ax, line, way in zip(row, lines, ("along", "across"), strict=False):
            draw_line(ax, result, line, wells, far, realization=index, legend=ax is rows[0, -1])
            ax.set(title=f"Realization {index}, {way} the site", xlabel="")
    figure.suptitle(f"{title}: {len(wells)} wells, cells of {grid.dx:g} x {grid.dy:g} x {grid.dz:g}")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)
    return path
