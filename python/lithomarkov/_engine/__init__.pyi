from typing import final

from . import anneal as anneal
from . import coupled as coupled
from . import field as field
from . import measures as measures
from . import mesh as mesh
from . import site as site
from . import succession as succession
from . import trend as trend

@final
class Stop:
    def watch(self) -> None: ...
    def request(self) -> None: ...
