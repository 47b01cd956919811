"""The course of one realization's objective, over the several searches that it may take."""

import numpy as np

from ..._checks import Floats
from ..sampler import Diagnostic
from .schedule import UNLIMITED


class Trajectory:
    """Collects the engine's rows of (moves, accepted, temperature, objective), and spends the budget of moves."""

    def __init__(self, budget: int | None) -> None:
        self._budget = UNLIMITED if budget is None else budget
        self._spent = np.zeros(4)
        self._rows: list[Floats] = []

    @property
    def moves_left(self) -> int:
        return self._budget - int(self._spent[0])

    def spend(self, rows: Floats) -> None:
        """Count the moves of a search whose objective is not that of the result, as on a coarser grid."""
        self._spent[:2] += rows[-1, :2]

    def extend(self, rows: Floats) -> None:
        self._rows.append(rows + self._spent)
        self.spend(rows)

    def diagnostics(self, unit: float = 1) -> dict[str, Diagnostic]:
        moves, accepted, temperature, objective = np.concatenate(self._rows).T
        return {
            "objective": float(objective[-1] / unit),
            "moves": int(moves[-1]),
            "trajectory": objective / unit,
            "trajectory_moves": moves,
            "trajectory_accepted": accepted,
            "trajectory_temperature": temperature / unit,
        }
