"""Models as readable JSON."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .. import models
from .._files import PathLike, replacing
from ..errors import InputError
from .base import Model

FORMAT_VERSION = 1
_FORMAT = "lithomarkov model"


def to_document(model: Model) -> dict[str, Any]:
    return {"format": _FORMAT, "format_version": FORMAT_VERSION, "model": type(model).__name__, **model._to_json()}


def from_document(document: Mapping[str, Any]) -> Model:
    if not isinstance(document, Mapping) or document.get("format") != _FORMAT:
        raise InputError("It is not a lithomarkov model; give a file written by `save` or `lithomarkov fit`.")
    if document.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"It has format version {document.get('format_version')!r}, and this release reads {FORMAT_VERSION}; "
            "upgrade lithomarkov."
        )
    kind = getattr(models, str(document.get("model")), None)
    if not (isinstance(kind, type) and issubclass(kind, Model)) or kind is Model:
        raise InputError(
            f"It holds a {document.get('model')!r}, which this release does not know; upgrade lithomarkov."
        )
    try:
        return kind._from_json(document)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as cause:
        raise InputError(f"It is damaged ({type(cause).__name__}: {cause}); save the model again.") from cause


def save(model: Model, path: PathLike) -> None:
    with replacing(path) as scratch:
        scratch.write_text(json.dumps(to_document(model), indent=1, ensure_ascii=False, allow_nan=False), "utf-8")


def load(path: PathLike) -> Model:
    """The model that `save` wrote."""
    try:
        return from_document(json.loads(Path(path).read_bytes()))
    except OSError as cause:
        raise InputError(f"Cannot read {path}: {cause.strerror}. Check the path.") from cause
    except InputError as cause:
        raise InputError(f"Cannot load {path}. {cause}") from cause
    except (ValueError, RecursionError) as cause:
        raise InputError(f"Cannot load {path}: it is not JSON ({cause}); give a file written by `save`.") from cause
