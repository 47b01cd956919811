"""Libraries that only some formats need."""

from importlib import import_module
from types import ModuleType

from ..errors import InputError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f'{purpose} needs {module.partition(".")[0]}; run pip install ".[{extra}]" in your clone of lithomarkov.'
        ) from None
