from .esri import read_surface as read_surface
from .images import read_image as read_image
from .results import read as read
from .results import write as write
from .wells import read_wells as read_wells
