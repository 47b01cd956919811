"""Properties on the grid of a MODFLOW 6 model."""

from .transfer import to_modflow

__all__ = ["to_modflow"]
