from .bands import measure as measure
from .colours import facies_colours as facies_colours
from .solids import block as block
from .solids import fence as fence
from .views import entropy as entropy
from .views import map_view as map_view
from .views import probability as probability
from .views import section as section
