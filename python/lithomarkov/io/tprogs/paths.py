"""Finding the files of a project that was set up on another computer, most likely under Windows."""

from pathlib import Path, PureWindowsPath


def find_file(folder: Path, name: str) -> Path | None:
    """The file as it is named but for letter case, or else by as much of the end of its path as lies in `folder`."""
    return next((path for path in _places(folder, name, least=1) if path.is_file()), None)


def place_for(folder: Path, name: str) -> Path:
    """Where to write a file. A folder on a drive that is not there stands for `folder`, or for one in it."""
    path = folder / name
    is_foreign = bool(PureWindowsPath(name).drive) and not path.parent.is_dir()
    parent, _, file = name.rpartition("/") if "/" in name else (name[:2] * is_foreign, "", name[2 * is_foreign :])
    if is_foreign:
        return next(place for place in _places(folder, parent, least=0) if place.is_dir()) / file
    return _in_any_case(Path(path.anchor), path.parent.parts[bool(path.anchor) :]) / path.name


def _places(folder: Path, name: str, least: int) -> list[Path]:
    named, windows = folder / name, PureWindowsPath(name)
    parts = windows.parts[bool(windows.anchor) :]
    places = [_in_any_case(Path(named.anchor), named.parts[bool(named.anchor) :])]
    for start in range(len(parts) + 1 - least):
        places.append(_in_any_case(folder, parts[start:]))
        if windows.anchor and least and len(parts) - start > 1:  # Data may lie beside the parameter files' folder.
            places.append(_in_any_case(folder.parent, parts[start:]))
    return places


def _in_any_case(path: Path, parts: tuple[str, ...]) -> Path:
    for part in parts:
        if not (path / part).exists() and path.is_dir():
            part = next((one.name for one in sorted(path.iterdir()) if one.name.casefold() == part.casefold()), part)
        path /= part
    return path
