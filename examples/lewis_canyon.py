"""The four successions of Lewis Canyon, stacked, and checked by MADiff as in Figure 9 of Purkis et al. (2012).

The paper prints proportions and mean lengths (Table 1) but not the outcrop's transitions. So each succession has the
chain of maximum entropy, and the synthetic volume is compared with that chain. Writes lewis_canyon.png.
`python lewis_canyon.py 273` makes the paper's 1,500 m square in place of one of 330 m.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import lithomarkov as lm

FACIES = [
    "peloidal wacke-mudstone",
    "skeletal-foram grainstone",
    "burrowed packstone",
    "rudist packstone",
    "bivalve packstone",
]
# From the top down: percentages, and vertical and lateral mean lengths in metres. A length of 0 was not measured.
SUCCESSIONS = {
    "FS-4": ([43, 0, 2, 49, 6], [2.14, 0.16, 0.35, 2.27, 0.9], [89.11, 0, 0, 97.33, 52]),
    "FS-3": ([30, 22, 11, 26, 12], [0.66, 0.87, 0.69, 0.85, 0.58], [59.78, 39.14, 0, 41.11, 58.67]),
    "FS-2": ([13, 0, 5, 41, 41], [0.7, 0, 0.81, 1.36, 1.75], [0, 0, 25.33, 67.33, 58]),
    "FS-1": ([28, 0, 33, 37, 2], [1.87, 0, 1.63, 1.64, 0.66], [58.33, 0, 71, 114.83, 84.67]),
}
LAYERS, LINES = 91, 20

side = int(sys.argv[1]) if len(sys.argv) > 1 else 60
grid = lm.Grid(nx=side, ny=side, nz=LAYERS * len(SUCCESSIONS), dx=5.49, dy=5.49, dz=0.07)
fields = [
    lm.MarkovField(z=lm.ContinuousChain.from_lengths(percent, vertical, facies=FACIES), lateral_lengths=lateral)
    for percent, vertical, lateral in SUCCESSIONS.values()
]
zones = lm.Zones(fields, LAYERS * grid.dz * np.array([3, 2, 1]), base=0, layering="base")
result = zones.simulate(grid, rng=0, progress=False)

figure = plt.figure(figsize=(12, 10), layout="constrained")
upper, lower = figure.subfigures(2, 1, height_ratios=[2, 3])
lm.plot.section(result, y=grid.y[side // 2], ax=upper.subplots())
axes = lower.subplots(2, len(fields))
rng = np.random.default_rng(0)
for zone, (name, field) in enumerate(zip(SUCCESSIONS, fields, strict=True)):
    volume = np.array(FACIES, object)[result.facies.values[0, zones.numbers(grid)[:, 0, 0] == zone]]
    z, y, x = rng.integers(volume.shape, size=(LINES, 3)).T
    cores, transects = volume[:, y, x].T, [*volume[z[::2], y[::2]], *volume[z[1::2], :, x[1::2]]]
    for ax, (direction, lines, step, chain) in zip(
        axes[:, -1 - zone],
        [("vertical", cores, grid.dz, field.z), ("lateral", transects, grid.dx, field.x)],
        strict=True,
    ):
        measured = lm.chains.Succession([list(line) for line in lines], step=step, facies=FACIES)
        madiff = lm.chains.mean_absolute_difference(measured, chain, lags=50).to_numpy()
        across = np.nanmax(np.where(np.eye(len(FACIES)), np.nan, madiff))
        print(f"{name} {direction}: MADiff {np.nanmean(madiff):.3f} on average, at most {across:.3f} off the diagonal")
        ax.imshow(madiff, cmap="Greys", vmin=0, vmax=0.4, extent=(0.5, 5.5, 5.5, 0.5))
        for (row, column), value in np.ndenumerate(madiff):
            text = "absent" if np.isnan(value) else f"{value:.2f}"
            ax.text(column + 1, row + 1, text, ha="center", va="center", size=7, color="w" if value > 0.25 else "k")
        ax.set(title=f"{name}, {direction}", xticks=range(1, 6), yticks=range(1, 6))
figure.savefig("lewis_canyon.png", dpi=90)
