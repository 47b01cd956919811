"""Reading boreholes.

`read.py` runs the stages in order. They pass on one DataFrame, `rows`, with a column for each role that a heading can
play (`headings.py`); `well` is categorical, and from `vertical.py` on `upper` and `lower` rise down the hole.
"""

from .read import read_wells

__all__ = ["read_wells"]
