"""Figures 2 to 10 and Table 3 of Parks, Bentley & Crowe (2000), on 100 x 100 cells.

Writes parks_trajectories.png and parks_fields.png.
"""

import warnings

import matplotlib.pyplot as plt
import numpy as np

import lithomarkov as lm

warnings.simplefilter("ignore", lm.InputWarning)  # Several of the paper's runs are meant to be trapped.

GRID = lm.Grid(nx=100, nz=100)
GREYS = {"B": "black", "G": "0.6", "W": "white"}
TABLE_2 = {
    "2A": [[0.6, 0.2, 0.2], [0.2, 0.6, 0.2], [0.2, 0.2, 0.6]],
    "2B": [[0.6, 0.3, 0.1], [0.1, 0.6, 0.3], [0.3, 0.1, 0.6]],
    "2C": [[0.6, 0.3, 0.1], [0.075, 0.7, 0.225], [0.15, 0.05, 0.8]],
    "2D": [[0.6, 0.3, 0.1], [0.1, 0.7, 0.2], [0.1, 0.1, 0.8]],
}
TABLE_4 = [
    [[0.85, 0.075, 0.075], [0.075, 0.85, 0.075], [0.075, 0.075, 0.85]],
    [[0.65, 0.175, 0.175], [0.2, 0.55, 0.25], [0.2, 0.55, 0.25]],
    [[0.6, 0.2, 0.2], [0.35, 0.25, 0.4], [0.25, 0.25, 0.5]],
]
TABLE_5A = [[0.6, 0.37, 0.03], [0.03, 0.6, 0.37], [0.37, 0.03, 0.6]]
# Table 1A prints 7 for silt to diamict; only 2 gives Tables 1B and 1D.
GLOUCESTER = lm.Chain.from_counts(
    [[78, 4, 3, 1, 1], [2, 339, 11, 46, 8], [4, 8, 110, 14, 2], [1, 44, 20, 680, 10], [4, 10, 0, 8, 136]],
    facies=["medium sand", "fine sand", "silt", "clay", "diamict"],
)


def grey(matrix):
    return lm.Chain(matrix, facies=list(GREYS))


def as_published(chain, data=None, *, x=None, rng=1, **options):
    """Random swaps at lag 1 with wrapped edges; iterative improvement unless another strategy is given."""
    model = lm.MarkovAnnealing(x=x or chain, z=chain, paper=True, wrap=True, **({"strategy": "improve"} | options))
    return model.simulate(GRID, data, rng=rng)


def trajectories(ax, title, results):
    for label, result in results.items():
        lm.plot.trajectory(result, label=label, ax=ax)
    ax.set_xscale("log", nonpositive="mask")
    ax.set(title=title, xlim=(1e3, None))


def field(ax, title, result):
    colours = GREYS if list(result.category.values) == list(GREYS) else None
    lm.plot.section(result, colours=colours, legend=False, ax=ax).set(title=title, xlabel="", ylabel="", aspect=1)


figure, axes = plt.subplots(2, 3, figsize=(14, 8), layout="constrained")
axes = axes.ravel()
cyclic = grey(TABLE_2["2C"])

lengths = {stay: grey(np.where(np.eye(3), stay, (1 - stay) / 2)) for stay in (0.6, 0.7, 0.8, 0.9)}
runs = {f"p = {stay}": as_published(chain, tolerance=1e-6) for stay, chain in lengths.items()}
trajectories(axes[0], "Figure 2: longer bodies", runs)

runs = {name: as_published(grey(matrix), tolerance=1e-6) for name, matrix in TABLE_2.items()}
improved = as_published(GLOUCESTER, budget=4_000_000)
trajectories(axes[1], "Figure 3: more structure", runs | {"Gloucester": improved})

combined = as_published(GLOUCESTER, strategy="anneal+improve", schedule=lm.Schedule(stalls=2), budget=4_000_000)
by_default = lm.MarkovAnnealing(x=GLOUCESTER, z=GLOUCESTER).simulate(GRID, rng=1)
strategies = {"improvement": improved, "annealing, then improvement": combined, "the defaults": by_default}
trajectories(axes[2], "Figure 4: Gloucester", strategies)

print("Table 3\nStopping at    Objective     Swaps  The paper's")
trajectories(axes[3], "Figure 5: stopping on the chi-squared test", {"2C": runs["2C"]})
for level, printed in {None: 96589, 0.2: 88663, 0.1: 87639, 0.05: 86809, 0.025: 86233, 0.01: 85455}.items():
    run = runs["2C"] if level is None else as_published(cyclic, significance=level)
    axes[3].plot(run.moves, run.objective, "k+")
    rule = f"level {level}" if level else "O < 1e-6"
    print(f"{rule:<13}{run.objective.item():11.2e}{run.moves.item():10,}{printed:13,}")

wells = {}
for length in (5, 25, 100):
    well, layers = np.full(GRID.shape, lm.MISSING, np.uint8), slice(50 - length // 2, 50 + (length + 1) // 2)
    well[layers, 0, 50] = runs["2C"].facies[0, layers, 0, 20]
    wells[f"{length} cells"] = as_published(cyclic, well, strategy="anneal", significance=0.01)
wells["100 cells, the defaults"] = lm.MarkovAnnealing(x=cyclic, z=cyclic).simulate(GRID, well, rng=1)
trajectories(axes[4], "Figure 6: a well", wells)
field(axes[5], "Figure 6: around the well of 25 cells", wells["25 cells"].isel(x=slice(30, 70), z=slice(30, 70)))
axes[5].add_patch(plt.Rectangle((50, 38), 1, 25, fill=False, edgecolor="red"))
figure.savefig("parks_trajectories.png", dpi=90)

figure, axes = plt.subplots(3, 4, figsize=(14, 10), layout="constrained")
second = lm.chains.SecondOrderChain(TABLE_4, lag=9, facies=list(GREYS))
orders = {"first order": as_published(second.first_order()), "second order": as_published(second)}
for ax, (name, result), style in zip(axes[0], orders.items(), ("--", "-"), strict=False):
    field(ax, f"Figure 7: {name}", result)
    cells, lags = result.facies.values[0, :, 0], range(1, 26)
    for code, label in enumerate(GREYS):
        variogram = [np.mean((cells[lag:] == code) != (cells[:-lag] == code)) / 2 for lag in lags]
        axes[0, 2].plot(lags, variogram, style, color=f"C{code}", label=f"{label}, {name}")
axes[0, 2].set(title="Figure 7: indicator variograms", xlabel="Vertical lag")
axes[0, 2].legend(frameon=False, fontsize=8, ncols=2)
axes[0, 3].remove()

directional, detail = grey(TABLE_5A), {"x": slice(40), "z": slice(40)}
field(axes[1, 0], "Figure 8A: cycles along both axes", as_published(directional).isel(detail))
field(axes[1, 1], "Figure 8B: cycles upward only", as_published(directional, x=grey(TABLE_2["2A"])).isel(detail))

# The paper's matrix for this figure is not in its text, so these chains are synthetic.
rates = {"sandstone": 1, "shale": 0.5, "limestone": 0.33}
vertical = lm.ContinuousChain.from_lengths([0.4, 0.35, 0.25], [4, 3, 2.5], facies=list(rates))
model = lm.MarkovAnnealing(x=vertical.rescaled([3, 3, 3]), z=vertical, deposition_rates=rates)
wheeler = model.in_time().simulate(GRID, rng=1)
field(axes[1, 2], "Figure 9A: in time", wheeler)
field(axes[1, 3], "Figure 9B: back in thickness", model.to_thickness(wheeler))

field(axes[2, 0], "Figure 10: Gloucester at lag 1", combined)
field(axes[2, 1], "Gloucester with the defaults", by_default)
for ax, result in zip(axes[2, 2:], (combined, by_default), strict=True):
    cells, lags = result.facies.values[0, :, 0], np.arange(1, 13)
    for code, (label, colour) in enumerate(lm.plot.facies_colours(GLOUCESTER.facies).items()):
        ax.plot(lags, GLOUCESTER.transiogram(lags)[:, code, code], color=colour, label=label)
        ax.plot(lags, [np.mean(cells[lag:][cells[:-lag] == code] == code) for lag in lags], ".", color=colour)
    ax.set(title="Staying: " + ("lag 1" if result is combined else "the defaults"), xlabel="Vertical lag", ylim=(0, 1))
axes[2, 3].legend(frameon=False, fontsize=8)
figure.savefig("parks_fields.png", dpi=90)
