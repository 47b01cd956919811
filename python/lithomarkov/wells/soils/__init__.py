"""What a log's words and codes say of the soil or rock."""

from .descriptions import Finding, principal_soil
from .legends import LEGENDS, best_legend, legend_named
from .vocabulary import CLASSES

__all__ = ["CLASSES", "LEGENDS", "Finding", "best_legend", "legend_named", "principal_soil"]
