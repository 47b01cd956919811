"""Files that are often taken for tables, so that a refusal can say what a file is."""

import re

from ..errors import InputError

_AS_TABLE = "export its table as CSV or .xlsx"
_BY_START = {
    b"%PDF-": "a PDF document; give the logs as a table, such as CSV, .xlsx or AGS",
    b"SQLite format 3\0": f"an SQLite database or a GeoPackage; {_AS_TABLE}",
    b"\0\1\0\0Standard ": f"an Access database; {_AS_TABLE}",
    b"\0\0\x27\x0a": "a shapefile; export its attributes and coordinates as CSV or GeoParquet",
    b"\x89HDF": "an HDF5 or NetCDF file, not a table; a result is opened with `read`",
    b"CDF\1": f"a NetCDF file; {_AS_TABLE}",
    b"CDF\2": f"a NetCDF file; {_AS_TABLE}",
    b"\x93NUMPY": "a NumPy array, not a table; a training image is opened with `read_image`",
    b"\x89PNG": "a PNG picture, not a table; a training image is opened with `read_image`",
    b"\xff\xd8\xff": "a JPEG picture, not a table",
    b"II*\0": "a TIFF picture or raster, not a table; a DEM is opened with `read_surface`",
    b"MM\0*": "a TIFF picture or raster, not a table; a DEM is opened with `read_surface`",
    b"ARROW1": "an Arrow or Feather file; save it as Parquet or CSV",
    b"LASF\0": "a lidar point cloud, not a LAS well log",
    b"{\\rtf": f"an RTF document; {_AS_TABLE}",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"Rar!\x1a": "a RAR archive; unpack it first",
    b"\xfd7zXZ": "packed with xz; unpack it first",
}
_BY_MEMBER = {  # A zip file ends in the names of its members.
    b"xl/workbook.bin": "a binary Excel workbook (.xlsb); save it as .xlsx or as CSV",
    b"word/document.xml": f"a Word document; {_AS_TABLE}",
}
_BY_TEXT = {
    r"(<\?xml[^>]*>\s*)?<(!doctype html|html|table)\b": f"an HTML page, not a table; {_AS_TABLE}",
    r"<(\?xml|!--|!doctype|[a-z][\w:.-]*(\s+[\w:]+\s*=|>\s*<))": f"an XML document, not a table; {_AS_TABLE}",
    r'(\[\s*)?\{\s*"|\[\s*\[': f"a JSON or GeoJSON document, not a table; {_AS_TABLE}",
    r"ncols\s+\d+\s+nrows": "an Esri ASCII grid, not a table; a surface is opened with `read_surface`",
    r"version https://git-lfs": "a Git LFS pointer, not the data; run `git lfs pull`",
}
_DIRECTORY = 2**20  # Bytes at the end of a zip file in which its members are sought.


def refuse_other_bytes(content: bytes, name: str) -> None:
    kinds = [kind for start, kind in _BY_START.items() if content.startswith(start)]
    if content.startswith(b"\xd0\xcf\x11\xe0") and "EncryptedPackage".encode("utf-16-le") in content:
        kinds.append("a password-protected Excel file; save it as a plain .xlsx or as CSV")
    if content[4:15] == b"V1.00RECORD":
        kinds.append("a DLIS file; export its curves as LAS")
    if content.startswith(b"PK\x03\x04") and b"PK\x05\x06" in (directory := content[-_DIRECTORY:]):
        kinds += [kind for member, kind in _BY_MEMBER.items() if member in directory]
        if b"opendocument.text" in content[:200]:
            kinds.append(f"an OpenDocument text; {_AS_TABLE}")
        if b"[Content_Types].xml" not in directory and b"META-INF/manifest.xml" not in directory:
            kinds.append("a zip archive, not a workbook; unpack it first")
    if kinds:
        raise InputError(f"{name} is {kinds[0]}.")


def refuse_other_text(text: str, name: str) -> None:
    start = text[:2000].lstrip()
    for pattern, kind in _BY_TEXT.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise InputError(f"{name} is {kind}.")
