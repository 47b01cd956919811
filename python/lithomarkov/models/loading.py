"""Making a model from its JSON."""

import json
from collections.abc import Mapping
from typing import Any

from .._files import PathLike, as_path, note_input
from .._resources import in_bytes
from ..errors import InputError
from .base import Model
from .registry import stored_class
from .storage import FORMAT, FORMAT_VERSION, LATEST_VERSION, to_document

MAX_FILE_BYTES = 1_000_000_000
MAX_DEPTH = 64
_REMEDY = "give a file written by `save` or `lithomarkov fit`."


def from_document(document: Mapping[str, Any]) -> Model:
    if not isinstance(document, Mapping) or document.get("format") != FORMAT:
        raise InputError(f"It is not a lithomarkov model; {_REMEDY}")
    if document.get("format_version") not in range(FORMAT_VERSION, LATEST_VERSION + 1):
        raise InputError(
            f"It has format version {document.get('format_version')!r:.40}, and this release reads "
            f"{FORMAT_VERSION} to {LATEST_VERSION}; upgrade lithomarkov."
        )
    kind = stored_class(document.get("model"))
    try:
        model = kind.from_stored(document)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as cause:
        raise InputError(f"It is damaged ({type(cause).__name__}: {cause!s:.200}); save the model again.") from cause
    # A model is written in the oldest version that holds it, so a later one means that something went unread.
    if (version := document["format_version"]) > FORMAT_VERSION and version > to_document(model)["format_version"]:
        raise InputError(
            f"It has format version {version}, but nothing that this release knows of it; upgrade lithomarkov."
        )
    return model


def load(path: PathLike) -> Model:
    """The model that `save` wrote."""
    source = as_path(path)
    note_input(source)
    try:
        size = source.stat().st_size
        if not source.is_file():
            raise InputError(f"It is not a file; {_REMEDY}")
        if size > MAX_FILE_BYTES:
            raise InputError(f"It has {in_bytes(size)}, and a model has at most {in_bytes(MAX_FILE_BYTES)}; {_REMEDY}")
        return from_document(parsed(source.read_bytes()))
    except OSError as cause:
        raise InputError(f"Cannot read {path}: {cause.strerror}. Check the path.") from cause
    except MemoryError as cause:
        raise InputError(f"Cannot load {path}: it needs more memory than there is; {_REMEDY}") from cause
    except InputError as cause:
        raise InputError(f"Cannot load {path}. {cause}") from cause


def parsed(content: bytes | str) -> Any:
    too_deep = InputError(f"It is nested more than {MAX_DEPTH} levels deep, and no model is; {_REMEDY}")
    try:
        document = json.loads(content)
    except RecursionError:
        raise too_deep from None
    except ValueError as cause:
        raise InputError(f"It is not JSON ({cause}); {_REMEDY}") from cause
    level = [document]
    for _ in range(MAX_DEPTH + 1):
        level = [item for item in level if isinstance(item, list | dict)]
        if not level:
            return document
        level = [item for holder in level for item in (holder.values() if isinstance(holder, dict) else holder)]
    raise too_deep
