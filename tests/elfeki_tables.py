"""Tables 1 to 3 of Elfeki & Dekking (2001), as the example holds them."""

import runpy
from pathlib import Path

_EXAMPLE = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "elfeki_sections.py"))
GRIDS, chains, wells_from = (_EXAMPLE[name] for name in ("GRIDS", "chains", "wells_from"))
