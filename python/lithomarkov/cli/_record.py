"""What a result keeps of the command that made it, so that `report` can judge it and a reader can repeat it."""

import json
import shlex
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import pandas as pd
import xarray as xr

from ..errors import InputError
from ..models import Model
from ..models.loading import from_document, parsed
from ..models.storage import to_document
from ..wells import Wells
from ._output import printable

_MOST_INTERVALS = 200_000
_MOST_MODEL_BYTES = 20_000_000
_Recorded = TypeVar("_Recorded")


def command_line(arguments: Sequence[str], drawn_seed: int | None) -> str:
    seed = [] if drawn_seed is None else ["--seed", str(drawn_seed)]
    return printable(shlex.join(["lithomarkov", *arguments[:1], *seed, *arguments[1:]]))


def inputs_as_text(model: Model, wells: Wells | None) -> dict[str, str]:
    """The model and the wells as JSON, unless they are too large for the header of a file."""
    texts = {}
    if len(stored := json.dumps(to_document(model))) <= _MOST_MODEL_BYTES:
        texts["model"] = stored
    if wells is not None and len(wells.codes) <= _MOST_INTERVALS:
        intervals = wells.intervals.to_dict("list")
        texts["wells"] = json.dumps(
            {"intervals": intervals, "facies": wells.facies, "ground": wells.ground, "notes": wells.notes}
        )
    return texts


def recorded_model(result: xr.Dataset) -> Model | None:
    return _recorded(result, "model", from_document)


def recorded_wells(result: xr.Dataset) -> Wells | None:
    return _recorded(result, "wells", lambda stored: Wells(pd.DataFrame(stored.pop("intervals")), **stored))


def _recorded(result: xr.Dataset, name: str, make: Callable[[Any], _Recorded]) -> _Recorded | None:
    if name not in result.attrs:
        return None
    try:
        return make(parsed(result.attrs[name]))
    except (LookupError, TypeError, ValueError, AttributeError) as cause:
        raise InputError(
            f"The ensemble's record of its {name} cannot be read ({cause!s:.200}); name the file of the {name}."
        ) from cause
