"""Public names of `models` that are defined in `site`. A lazy stub can name only its own package's modules."""

from ..site.soft import SoftData
from ..site.trend import Trend

__all__ = ["SoftData", "Trend"]
