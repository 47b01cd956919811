"""Figure 5 of Lyster, Ortiz & Deutsch: a board of 4 x 4 squares, annealed with three windows.

Writes lyster_squares.png.
"""

import matplotlib.pyplot as plt
import numpy as np

import lithomarkov as lm

board = np.add.outer(np.arange(64) // 4, np.arange(64) // 4) % 2
figure, axes = plt.subplots(2, 4, figsize=(12, 6.4), layout="constrained")


def draw(ax, title, image):
    lm.plot.map_view(image, colours=["black", "white"], legend=False, ax=ax).set(title=title, xlabel="", ylabel="")


draw(axes[0, 0], "Training image", board)
axes[1, 0].remove()
for row, paper in zip(axes, (True, False), strict=True):
    for ax, side in zip(row[1:], (2, 3, 4), strict=True):
        model = lm.PatternAnnealing.fit(board, window=(1, side, side), paper=paper)
        result = model.simulate(lm.Grid(nx=64, ny=64), rng=1)
        draw(ax, f"{side} x {side}, {'as published' if paper else 'the defaults'}", result)
figure.savefig("lyster_squares.png", dpi=90)
