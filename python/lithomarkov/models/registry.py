"""The methods by name: the package's own, those that are registered, and those of installed packages."""

import inspect
from collections.abc import Iterator
from importlib.metadata import EntryPoint, entry_points

from ..errors import InputError, listed
from .base import Model

GROUP = "lithomarkov.methods"

# Declared as another package declares its own, so that each is imported only when it is used.
_OWN = {
    method: EntryPoint(method, f"lithomarkov.models:{name}", GROUP)
    for method, name in {
        "field": "MarkovField",
        "coupled": "CoupledChain",
        "markov-annealing": "MarkovAnnealing",
        "pattern-annealing": "PatternAnnealing",
        "mesh": "MarkovMesh",
    }.items()
}
_OWN_CLASSES = {point.attr: point for point in (*_OWN.values(), EntryPoint("zones", "lithomarkov.models:Zones", GROUP))}
_registered: dict[str, type[Model]] = {}


def register(method: str, kind: type[Model]) -> None:
    """Name a method for this process. An installed package does so with an entry point in "lithomarkov.methods".

    Parameters
    ----------
    method : str
        Its name under `--method`. Registering a name again replaces its class.
    kind : subclass of Model
        `load` takes it for the files that hold its class's name.
    """
    if not isinstance(method, str) or not method.strip() or method in _OWN:
        raise InputError(f"method is {method!r:.60}; give a name other than {listed(_OWN)}.")
    if not _is_model(kind):
        raise InputError(f"kind is {kind!r:.60}; give a subclass of Model that defines all its abstract hooks.")
    if kind.__name__ in _OWN_CLASSES:
        raise InputError(f"Files that name {kind.__name__} hold the package's own model; give the class another name.")
    _registered[method] = kind


def method_names() -> list[str]:
    return list(dict.fromkeys([*_OWN, *_registered, *(point.name for point in entry_points(group=GROUP))]))


def method_class(method: str) -> type[Model]:
    if method in _OWN:
        return _loaded(_OWN[method])
    found = [_registered[method]] if method in _registered else map(_loaded, entry_points(group=GROUP, name=method))
    if (kind := _only(list(found), method)) is None:
        raise InputError(f"No method is called {method!r:.40}; choose one of {listed(method_names(), 16)}.")
    return kind


def stored_class(name: object) -> type[Model]:
    """The class that a file names. The name only chooses among known classes, and never says what to import."""
    if isinstance(name, str):
        if name in _OWN_CLASSES:
            return _loaded(_OWN_CLASSES[name])
        declared = (point for point in entry_points(group=GROUP) if (point.attr or "").rpartition(".")[2] == name)
        for kinds in (_registered.values(), map(_loaded, declared), _defined(Model.__subclasses__())):
            if kind := _only([kind for kind in kinds if kind.__name__ == name], name):
                return kind
    raise InputError(
        f"It holds a {name!r:.40}, which this release does not know; install or import the package that defines it, "
        "or upgrade lithomarkov."
    )


def _is_model(kind: object) -> bool:
    return isinstance(kind, type) and issubclass(kind, Model) and not inspect.isabstract(kind)


def _loaded(point: EntryPoint) -> type[Model]:
    source = f"The method {point.name} is declared as {point.value}"
    try:
        kind: type[Model] = point.load()
    except (ImportError, AttributeError) as cause:
        raise InputError(f"{source}, which cannot be imported ({cause}); install its package again.") from cause
    if not _is_model(kind):
        raise InputError(f"{source}, which is no complete subclass of Model; correct its entry point.")
    return kind


def _defined(kinds: list[type[Model]]) -> Iterator[type[Model]]:
    for kind in kinds:
        if _is_model(kind):
            yield kind
        yield from _defined(kind.__subclasses__())


def _only(kinds: list[type[Model]], name: str) -> type[Model] | None:
    """A class that was defined again, as in a notebook, counts once, by its latest definition."""
    by_path = {f"{kind.__module__}.{kind.__qualname__}": kind for kind in kinds}
    if len(by_path) > 1:
        raise InputError(f"{name!r} may mean any of {listed(by_path)}; choose one with lithomarkov.models.register.")
    return next(iter(by_path.values()), None)
