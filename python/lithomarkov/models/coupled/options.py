"""How a coupled chain is simulated, apart from its chains."""

from dataclasses import dataclass

import numpy as np

from ..._checks import Floats, one_of
from ...chains.first_order import AnyChain
from ...errors import InputError


@dataclass(frozen=True, kw_only=True)
class Options:
    conditioning: str
    calibrate: bool
    sweep: str
    proportions: tuple[float, ...] | None

    def __post_init__(self) -> None:
        one_of(self.conditioning, "conditioning", ("exact", "approximate"))
        if not isinstance(self.calibrate, bool):
            raise InputError(f"calibrate is {self.calibrate!r}; give True or False.")
        one_of(self.sweep, "sweep", ("alternating", "forward"))
        if self.proportions is not None and not self.calibrate:
            raise InputError("Only calibration can keep given proportions; leave them out, or set calibrate=True.")

    @property
    def alternating(self) -> bool:
        return self.sweep == "alternating"

    def wanted(self, vertical: AnyChain) -> Floats:
        """The proportions that a realization should have."""
        return vertical.proportions if self.proportions is None else np.array(self.proportions)
