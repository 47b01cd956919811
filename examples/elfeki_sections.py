"""The experiment of Elfeki & Dekking (2001), for each of their Tables 1 to 3.

A reference section is drawn from the calibrated model, ever more wells are cut from it, and 100 realizations are
conditioned on them. The references are synthetic: the paper's outcrop panels are not published as data. Writes
elfeki_table_N.png.
"""

import matplotlib.pyplot as plt
import numpy as np

import lithomarkov as lm

# In thousandths, a row between semicolons. The vertical chains run downward.
HORIZONTAL = {
    1: "980 5 5 10; 10 970 10 10; 20 10 960 10; 10 10 10 970",
    2: """952 3 3 0 0 3 0 39; 5 923 3 0 0 5 3 61; 0 0 933 10 0 0 0 57; 0 0 0 988 0 0 0 12;
          0 0 0 0 995 0 0 5; 18 18 0 0 0 929 0 36; 7 3 0 0 0 0 990 0; 8 4 2 1 1 1 1 982""",
    3: """893 9 5 0 0 0 0 93; 0 796 11 0 0 0 0 194; 0 0 989 0 0 0 0 11; 6 0 13 885 0 0 0 96;
          74 0 0 74 593 37 0 222; 0 13 0 0 0 946 0 40; 40 0 0 0 0 0 940 20; 7 6 2 7 5 5 1 968""",
}
DOWNWARD = {
    1: "900 30 30 40; 40 900 30 30; 30 30 900 40; 40 30 40 900",
    2: """783 0 6 0 0 6 0 205; 24 625 22 0 0 18 0 329; 82 0 392 0 0 21 0 505; 0 0 31 510 0 0 0 459;
          0 0 38 155 582 0 0 225; 313 143 0 0 0 500 0 45; 17 17 0 0 0 0 698 268; 19 28 20 20 20 11 3 880""",
    3: """591 0 0 0 14 0 42 353; 11 753 97 0 0 0 0 140; 32 0 623 0 0 238 0 107; 0 25 0 662 13 0 0 299;
          111 0 0 74 519 0 0 296; 0 0 26 32 6 84 0 851; 120 0 0 100 0 0 360 420; 29 8 39 17 3 31 10 863""",
}
GRIDS = {
    1: lm.Grid(nx=200, nz=50, dx=1000, dz=1),
    2: lm.Grid(nx=80, nz=82, dx=4, dz=1),
    3: lm.Grid(nx=72, nz=46, dx=9, dz=2.5),
}
WELL_COUNTS = (2, 3, 7, 11)


def chains(table):
    """The chains along rising x and rising z."""
    x, down = (np.array([row.split() for row in rows[table].split(";")], float) for rows in (HORIZONTAL, DOWNWARD))
    grid, facies = GRIDS[table], range(1, len(x) + 1)
    return {
        "x": lm.Chain.from_counts(x, facies=facies, step=grid.dx),
        "z": lm.Chain.from_counts(down, facies=facies, step=grid.dz).reversed(),
    }


def wells_from(section, count):
    """Evenly spaced columns of a section, the outer two at its edges."""
    data = np.full_like(section, lm.MISSING)
    columns = np.linspace(0, section.shape[-1] - 1, count).round().astype(int)
    data[..., columns] = section[..., columns]
    return data


def show(ax, section, title, **style):
    ax.imshow(
        np.ma.masked_equal(section[:, 0], lm.MISSING), origin="lower", aspect="auto", interpolation="none", **style
    )
    ax.set(xticks=[], yticks=[])
    ax.set_title(title, fontsize=9, y=1)


def experiment(table):
    grid, model = GRIDS[table], lm.CoupledChain(**chains(table))
    published = lm.CoupledChain(**chains(table), calibrate=False, conditioning="approximate")
    reference = model.simulate(grid, rng=table).facies.values[0]
    colours, map_rows = {"cmap": "tab10", "vmin": -0.5, "vmax": 9.5}, len(model.facies) // 4
    figure, axes = plt.subplots(4 + map_rows, 4, figsize=(12, 1.8 * (4 + map_rows)))
    figure.subplots_adjust(0.01, 0.01, 0.99, 0.96, 0.04, 0.22)
    show(axes[0, 0], reference, f"Table {table}: the reference", **colours)
    for ax in axes[0, 1:]:
        ax.remove()
    for column, count in enumerate(WELL_COUNTS):
        data = wells_from(reference, count)
        show(axes[1, column], data, f"{count} wells", **colours)
        for row, name, method in ((2, "as published", published), (3, "calibrated", model)):
            result = method.simulate(grid, data, n=100, rng=0, progress=False)
            cells = result.facies.values
            agreement = (cells == reference)[:, data == lm.MISSING].mean()
            show(axes[row, column], cells[0], f"{name}: {agreement:.0%} agree", **colours)
            commonest = np.bincount(cells.ravel()).max() / cells.size
            print(f"Table {table}, {count:2} wells, {name:12}: {agreement:.1%} agree; commonest facies {commonest:.1%}")
    probability = lm.summarize(result).probability.values
    for ax, label, chance in zip(axes[4:].flat, model.facies, probability, strict=True):
        show(ax, chance, f"probability of facies {label}, {count} wells", cmap="Greys", vmin=0, vmax=1)
    figure.savefig(f"elfeki_table_{table}.png", dpi=90)


if __name__ == "__main__":
    for table in GRIDS:
        experiment(table)
