"""Weights that undo the crowding of wells."""

import numpy as np

from .._checks import Floats, positive

_SHIFTS = 5


def cell_weights(places: Floats, cell: float | None) -> Floats:
    """Cell declustering (Deutsch 1989) of map positions (well, 2), averaged over shifted origins."""
    offsets = places - places.min(axis=0)
    if cell is None:
        # The side of the square, or along a line the stretch, that each well would have if they were spread evenly.
        sides = np.ptp(offsets @ np.linalg.eigh((offsets - offsets.mean(axis=0)).T @ offsets)[1], axis=0)
        cell = float(max(np.sqrt(sides.prod() / len(places)), sides.max() / len(places))) or 1.0
    in_cells = offsets / positive(cell, "cell")
    weights = np.zeros(len(places))
    for shift in np.ndindex(_SHIFTS, _SHIFTS):
        cells = np.floor(in_cells + (np.array(shift) + 0.5) / _SHIFTS)
        _, member, wells = np.unique(cells[:, 0] + 1j * cells[:, 1], return_inverse=True, return_counts=True)
        weights += 1 / (wells[member] * len(wells))
    return weights / float(weights.sum())
