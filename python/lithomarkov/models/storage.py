"""Models as readable JSON."""

import json
from collections.abc import Mapping
from typing import Any

from .. import models
from .._files import PathLike, as_path, replacing
from .._resources import in_bytes
from ..errors import InputError
from .base import Model

FORMAT_VERSION = 1
MAX_FILE_BYTES = 1_000_000_000
MAX_DEPTH = 64
_FORMAT = "lithomarkov model"
_REMEDY = "give a file written by `save` or `lithomarkov fit`."


def to_document(model: Model) -> dict[str, Any]:
    return {"format": _FORMAT, "format_version": FORMAT_VERSION, "model": type(model).__name__, **model._to_json()}


def from_document(document: Mapping[str, Any]) -> Model:
    if not isinstance(document, Mapping) or document.get("format") != _FORMAT:
        raise InputError(f"It is not a lithomarkov model; {_REMEDY}")
    if document.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"It has format version {document.get('format_version')!r:.40}, and this release reads {FORMAT_VERSION}; "
            "upgrade lithomarkov."
        )
    name = document.get("model")
    kind = getattr(models, name) if isinstance(name, str) and name in dir(models) else None
    if not (isinstance(kind, type) and issubclass(kind, Model)) or kind is Model:
        raise InputError(f"It holds a {name!r:.40}, which this release does not know; upgrade lithomarkov.")
    try:
        return kind._from_json(document)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as cause:
        raise InputError(f"It is damaged ({type(cause).__name__}: {cause!s:.200}); save the model again.") from cause


def save(model: Model, path: PathLike) -> None:
    text = _laid_out(to_document(model), "") + "\n"
    with replacing(path) as scratch:
        # JSON's own escape serves for the rare character that UTF-8 cannot hold.
        scratch.write_text(text, "utf-8", errors="backslashreplace")


def _laid_out(value: Any, margin: str) -> str:
    """JSON with a line for each entry and each sentence, but one for a whole row of numbers or labels."""
    inner = margin + "  "
    if isinstance(value, Mapping) and value:
        lines = [f"{inner}{_inline(str(key))}: {_laid_out(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{margin}}}"
    if isinstance(value, list | tuple) and any(map(_needs_a_line, value)):
        return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in value) + f"\n{margin}]"
    return _inline(value)


def _needs_a_line(item: object) -> bool:
    return len(item) > 40 if isinstance(item, str) else isinstance(item, list | tuple | dict)


def _inline(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def load(path: PathLike) -> Model:
    """The model that `save` wrote."""
    source = as_path(path)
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
