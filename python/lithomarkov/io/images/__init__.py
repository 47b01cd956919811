"""Reading a training image: a grid file of the GSLIB family, a NumPy array or a PNG."""

from .reader import read_image as read_image
