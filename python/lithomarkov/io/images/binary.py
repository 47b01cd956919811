"""Images as NumPy arrays and as PNG."""

import io
import math
import struct
import warnings
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy

from ...errors import InputError
from ...labels import MISSING
from .raster import Raster, checked_shape
from .text import is_known

NPY_MAGIC = b"\x93NUMPY"
PNG_MAGIC = b"\x89PNG\r\n\x1a\n"


def parse_npy(content: bytes) -> Raster:
    """An array (z, y, x) or (y, x). Its header is checked before its values are touched, and nothing is unpickled."""
    stream = io.BytesIO(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            old = npy.read_magic(stream) == (1, 0)
            sizes, fortran, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    except (ValueError, TypeError, SyntaxError, TokenError) as cause:
        raise InputError(f"Its NumPy header is damaged ({str(cause)[:80]}); save the array again.") from cause
    if dtype.kind not in "biuf":
        raise InputError(f"It holds {dtype} values; save the facies as integers.")
    if len(sizes) == 4 and sizes[0] != 1:
        raise InputError(f"It holds {sizes[0]} realizations; an image is one. Save one of them, as (z, y, x).")
    shape = checked_shape(sizes[1:] if len(sizes) == 4 else sizes)
    if len(content) - stream.tell() < math.prod(shape) * dtype.itemsize:
        raise InputError(f"It ends before its {math.prod(shape):,} values do; save the array again.")
    values = np.frombuffer(content, dtype, math.prod(shape), stream.tell()).reshape(
        shape, order="F" if fortran else "C"
    )
    known, notes = is_known(values), []
    if dtype.kind in "iu" and (marked := values == np.uint8(MISSING)).any():
        others = values[known & ~marked]
        if others.size and others.min() == others.max():
            notes.append(f"The array holds only {others[0]} and {MISSING}, so {MISSING} was taken for a facies.")
        else:
            known &= ~marked
    return Raster(values, known, notes=notes)


def parse_png(content: bytes) -> Raster:
    """A map with north at the top. Grey levels stay numbers, and wholly transparent pixels are unknown."""
    from PIL import Image

    if content[12:16] != b"IHDR" or len(content) < 24:
        raise InputError("The PNG has no header; save the picture again.")
    width, height = struct.unpack(">II", content[16:24])
    checked_shape((height, width))
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(content), formats=["PNG"]) as picture:
            checked_shape(picture.size)
            known = np.ones((picture.height, picture.width), bool)
            if picture.has_transparency_data:
                known = np.asarray(picture.convert("RGBA").getchannel("A")) > 0
            coloured = picture.mode in ("P", "PA", "RGB", "RGBA")
            if coloured:
                values = np.asarray(picture.convert("RGB").convert("RGBX")).view(">u4")[..., 0] >> 8
            else:
                values = np.asarray(picture.getchannel("L") if picture.mode == "LA" else picture)
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError, EOFError, struct.error, Image.DecompressionBombError) as cause:
        raise InputError(f"The PNG is damaged ({cause}); save the picture again.") from cause
    if values.dtype == bool:
        values = values.view(np.uint8) != 0  # Pillow stores true as 255.
    return Raster(values[None, ::-1], known[None, ::-1], coloured=coloured)
