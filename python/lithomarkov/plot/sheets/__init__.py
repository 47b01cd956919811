"""Whole pages for a printed report. They are laid out in inches, from measured text, so that nothing overprints."""

from .fence import fence_sheet
from .plan import map_sheet
from .section import section_sheet

__all__ = ["fence_sheet", "map_sheet", "section_sheet"]
