"""Models as readable JSON."""

import json
from collections.abc import Mapping
from typing import Any

from .._files import PathLike, replacing
from .sampler import Simulator

# A model is written in the oldest version that holds it: `to_stored` names a later one where it needs it.
FORMAT_VERSION, LATEST_VERSION = 1, 2
FORMAT = "lithomarkov model"


def to_document(model: Simulator) -> dict[str, Any]:
    return {"format": FORMAT, "format_version": FORMAT_VERSION, "model": type(model).__name__, **model.to_stored()}


def save(model: Simulator, path: PathLike) -> None:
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
