from .annealing.markov import MarkovAnnealing as MarkovAnnealing
from .annealing.pattern import PatternAnnealing as PatternAnnealing
from .base import Model as Model
from .coupled.model import CoupledChain as CoupledChain
from .field.model import MarkovField as MarkovField
from .mesh.model import MarkovMesh as MarkovMesh
from .storage import load as load
from .zones.model import Zones as Zones
