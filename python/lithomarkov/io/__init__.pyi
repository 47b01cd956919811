from .esri import read_surface as read_surface
from .images import read_image as read_image
from .modflow import to_modflow as to_modflow
from .properties import with_properties as with_properties
from .results import read as read
from .results import write as write
from .wells import read_wells as read_wells
