"""Models from files."""

from .._files import PathLike, as_path
from ..models import Model, loading


def load(path: PathLike) -> Model:
    """The model that `save` wrote, or the `MarkovField` of a T-PROGS parameter file such as `mcmod.par`."""
    if as_path(path).suffix.lower() == ".par":
        from .tprogs.model import read_field

        return read_field(path)
    return loading.load(path)
