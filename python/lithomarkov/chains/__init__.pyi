from .continuous import ContinuousChain as ContinuousChain
from .discrete import Chain as Chain
from .walther import lateral_chain as lateral_chain
