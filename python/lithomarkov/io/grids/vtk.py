"""Cell data for ParaView and PyVista: XML image data (.vti), or the legacy format (.vtk)."""

import base64
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from ..._files import PathLike, replacing
from .export import Export, Volume

_HIDDEN = 32  # The flag in vtkGhostType that hides a cell.
_BLOCK = 2**20
_TYPES = {"u1": ("UInt8", "unsigned_char"), "f4": ("Float32", "float"), "f8": ("Float64", "double")}


def _arrays(export: Export) -> Iterator[tuple[str, str, Volume]]:
    """Each array's name, its key in `_TYPES`, and its values."""
    for name, number, values in export.volumes():
        kind = values.dtype.str[1:]
        yield f"{name}_{number}" if number else name, kind if kind in _TYPES else "f8", values
    if export.grid.active is not None:
        yield "vtkGhostType", "u1", export.inactive_throughout() * np.uint8(_HIDDEN)


def _labels(export: Export) -> list[bytes]:
    return [str(label).encode(errors="replace") for label in export.labels]


def write_image(export: Export, path: PathLike) -> None:
    grid = export.grid
    cos, sin = np.cos(np.radians(grid.rotation)), np.sin(np.radians(grid.rotation))
    extent = f"0 {grid.nx} 0 {grid.ny} 0 {grid.nz}"
    first = export.names[0] + (f"_{export.realizations[0]}" if len(export.realizations) > 1 else "")
    # As bytes, so that no label can be taken for markup.
    labels = " ".join(str(byte) for label in _labels(export) for byte in np.frombuffer(label + b"\0", np.int8))
    head = f"""<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64"
 compressor="vtkZLibDataCompressor">
<ImageData WholeExtent="{extent}" Origin="{" ".join(map(str, grid.origin))}" Spacing="{grid.dx} {grid.dy} {grid.dz}"
 Direction="{cos} {0 - sin} 0 {sin} {cos} 0 0 0 1">
<FieldData>
<Array type="String" Name="category" NumberOfTuples="{len(export.labels)}" format="ascii">{labels}</Array>
</FieldData>
<Piece Extent="{extent}">
<CellData Scalars="{first}">
"""
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.write(head.encode())
        for name, kind, values in _arrays(export):
            file.write(f'<DataArray type="{_TYPES[kind][0]}" Name="{name}" format="binary">'.encode())
            _write_packed(file, np.ascontiguousarray(values, f"<{kind}").ravel().view(np.uint8))
            file.write(b"</DataArray>\n")
        file.write(b"</CellData>\n</Piece>\n</ImageData>\n</VTKFile>\n")


def _write_packed(file: BinaryIO, content: Volume) -> None:
    packed = [zlib.compress(content[start : start + _BLOCK].data, 1) for start in range(0, len(content), _BLOCK)]
    sizes = [len(packed), _BLOCK, len(content) % _BLOCK, *map(len, packed)]
    file.write(base64.b64encode(np.array(sizes, "<u8").tobytes()) + base64.b64encode(b"".join(packed)))


def write_legacy(export: Export, path: PathLike) -> None:
    grid = export.grid
    with replacing(path) as scratch, scratch.open("wb") as file:
        dataset = "STRUCTURED_GRID" if grid.rotation else "STRUCTURED_POINTS"
        file.write(f"# vtk DataFile Version 4.2\nWritten by lithomarkov\nBINARY\nDATASET {dataset}\n".encode())
        file.write(f"FIELD FieldData 1\ncategory 1 {len(export.labels)} string\n".encode())
        for label in _labels(export):
            file.write((1 << 30 | len(label)).to_bytes(4, "big") + label)  # The first two bits say 4 bytes of length.
        file.write(f"\nDIMENSIONS {grid.nx + 1} {grid.ny + 1} {grid.nz + 1}\n".encode())
        _write_legacy_points(file, export)
        file.write(f"CELL_DATA {grid.size}\n".encode())
        for position, (name, kind, values) in enumerate(_arrays(export)):
            if position == 0:
                file.write(f"SCALARS {name} {_TYPES[kind][1]}\nLOOKUP_TABLE default\n".encode())
            else:  # Readers skip further SCALARS unless they are told not to.
                file.write(f"FIELD FieldData 1\n{name} 1 {grid.size} {_TYPES[kind][1]}\n".encode())
            file.writelines(layer.astype(f">{kind}").tobytes() for layer in values)
            file.write(b"\n")


def _write_legacy_points(file: BinaryIO, export: Export) -> None:
    """The format has no rotation, so a turned grid lists every corner."""
    grid = export.grid
    x0, y0, z0 = grid.origin
    if not grid.rotation:
        file.write(f"ORIGIN {x0} {y0} {z0}\nSPACING {grid.dx} {grid.dy} {grid.dz}\n".encode())
        return
    x, y = grid.to_world(x0 + grid.dx * np.arange(grid.nx + 1), y0 + grid.dy * np.arange(grid.ny + 1)[:, None])
    file.write(f"POINTS {x.size * (grid.nz + 1)} double\n".encode())
    for layer in range(grid.nz + 1):
        file.write(np.stack([x, y, np.full_like(x, z0 + grid.dz * layer)], axis=-1).astype(">f8").tobytes())
    file.write(b"\n")
