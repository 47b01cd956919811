"""The release that is running."""

from importlib import metadata

try:
    __version__ = metadata.version("lithomarkov")
except metadata.PackageNotFoundError:  # A checkout that is on the path, but not installed.
    __version__ = "unknown"
