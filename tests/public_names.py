"""All that a user may call."""

import inspect
from types import ModuleType

import lithomarkov as lm


def exported(module):
    return {name: getattr(module, name) for name in module.__all__}


def public_objects():
    """By their dotted names below the package. An object may have several."""
    found = exported(lm)
    for prefix, part in list(found.items()):
        if isinstance(part, ModuleType):
            found |= {f"{prefix}.{name}": member for name, member in exported(part).items()}
    return found


def public_members(kind):
    """The methods, properties and fields that a class has from this package."""
    owners = [owner for owner in kind.__mro__ if owner.__module__.startswith("lithomarkov")]
    names = {name for owner in owners for name in (*vars(owner), *inspect.get_annotations(owner))}
    return {name: getattr(kind, name, None) for name in sorted(names) if not name.startswith("_")}
