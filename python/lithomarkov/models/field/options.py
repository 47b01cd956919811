"""How a Markov field is simulated, apart from what it is."""

from dataclasses import dataclass

from ..._checks import whole
from ...errors import InputError


@dataclass(frozen=True, kw_only=True)
class Options:
    """`neighbours` cells inform each draw, and at most `sweeps` of quenching follow (0 for none).

    With `force_proportions` every realization is quenched to the expected proportions, as in T-PROGS. Without it,
    they vary between realizations as the model and the data imply.
    """

    neighbours: int = 6
    sweeps: int = 8
    force_proportions: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "neighbours", whole(self.neighbours, "neighbours", most=32))
        object.__setattr__(self, "sweeps", whole(self.sweeps, "sweeps", least=0, most=1000))
        if not isinstance(self.force_proportions, bool):
            raise InputError(f"force_proportions is {self.force_proportions!r}; give True or False.")
