"""Learn a synthetic map of channels, then draw it freely, with fewer channels, and through known points."""

import matplotlib.pyplot as plt
import numpy as np

import lithomarkov as lm

rng = np.random.default_rng(0)
y, x = np.ogrid[:140, :140]
courses = [
    middle + 9 * np.sin(x / rng.uniform(10, 18) + rng.uniform(0, 6)) + 3 * np.sin(x / 7 + rng.uniform(0, 6))
    for middle in range(10, 140, 24)
]
image = np.any([abs(y - course) < 3 for course in courses], axis=0).astype(np.uint8)

# Leave out `levels` and `sweep` to have pilot realizations choose them.
model = lm.MarkovMesh.fit(image, levels=4, sweep="+x+y")
sparse = lm.MarkovMesh.fit(image, levels=4, sweep="+x+y", proportions={0: 0.86, 1: 0.14})
print(model)

grid = lm.Grid(nx=140, ny=140)
known = rng.random(image.shape) < 0.003
data = np.where(known, image, np.uint8(lm.MISSING))[None]
panels = {
    "Synthetic training image": image,
    "A realization": model.simulate(grid, rng=1),
    "Steered to 14 % channel": sparse.simulate(grid, rng=1),
    f"Through {known.sum()} points of the image": model.simulate(grid, data, rng=1),
}

figure, axes = plt.subplots(1, 4, figsize=(14, 4), layout="constrained", sharey=True)
for ax, (title, cells) in zip(axes, panels.items(), strict=True):
    lm.plot.map_view(cells, ax=ax, legend=False)
    ax.set_title(title)
rows, columns = np.nonzero(known)
axes[-1].scatter(columns + 0.5, rows + 0.5, c=image[known], cmap="binary", edgecolors="black", s=18)
figure.savefig("mesh_channels.png", dpi=110)
