"""The record of what releases have promised: signatures, flags, and stored files.

`python tests/promised.py` adds to the record what is new. With `--replace` it writes all anew, which is a break.
"""

import inspect
import json
import shutil
import sys
import tempfile
from pathlib import Path

import click
import numpy as np

import lithomarkov as lm
from lithomarkov.cli import main
from lithomarkov.ensembles.result import make_result
from public_names import public_members, public_objects
from small_site import MAKERS, WELLS

SURFACE = Path(__file__).parent / "stability" / "surface.json"
FILES = SURFACE.parent / "format_1"
LATER_FILES = SURFACE.parent / "format_2"
_PICKS = dict(zip(WELLS.names[::3], [3.0, 4.5, 3.5, 5.0, 2.5, 4.0], strict=True))
LATER_MAKERS = {
    "MarkovField.strata": lambda: lm.MarkovField.fit(WELLS, strata=lm.Strata.fit(WELLS, units=2)),
    "MarkovField.trend": lambda: lm.MarkovField.fit(WELLS, trend="wells"),
    "Zones.drawn": lambda: lm.Zones.fit(WELLS, [_PICKS], draw_surfaces=True, trend=None),
}


def surface():
    """Each public name with its parameters, as `name` or `name=default`. Those after "*" have no position."""
    found, classes = {}, set()
    for name, member in public_objects().items():
        found[name] = _parameters(member)
        if isinstance(member, type) and member not in classes:
            classes.add(member)
            found |= {f"{name}.{key}": _parameters(value) for key, value in public_members(member).items()}
    context = click.Context(main)
    return found | {
        f"lithomarkov {name}": _flags(main.get_command(context, name)) for name in main.list_commands(context)
    }


def _parameters(member):
    if not callable(member) or (isinstance(member, type) and issubclass(member, Exception)):
        return []
    positional, named = [], []
    for name, parameter in inspect.signature(member).parameters.items():
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            named.append(f"*{name}=...")
        elif name != "self":
            default = getattr(parameter.default, "__name__", repr(parameter.default))
            text = name if parameter.default is parameter.empty else f"{name}={default}"
            (named if parameter.kind is parameter.KEYWORD_ONLY else positional).append(text)
    return [*positional, "*", *named]


def _flags(command):
    positional, named = [], []
    for parameter in command.params:
        plain = isinstance(parameter.default, str | int | float) and not isinstance(parameter.default, bool)
        default = "" if parameter.required else f"={parameter.default if plain else ''}"
        if isinstance(parameter, click.Argument):
            positional.append(f"{'FILES' if parameter.nargs < 0 else 'FILE'}{len(positional)}{default}")
            continue
        values = "" if parameter.is_flag else " _" * parameter.nargs
        named += [f"{flag}{values}{default}" for flag in (*parameter.opts, *parameter.secondary_opts)]
        named += [f"{parameter.opts[-1]} {choice}=" for choice in getattr(parameter.type, "choices", ())]
    return [*positional, "*", *named]


def breaks(before, after):
    """The ways in which a call that fitted the parameters `before` may fail, or mean something else, `after`."""
    old, new = ({text.partition("=")[0]: text for text in texts} for texts in (before, after))
    places = list(old)[: list(old).index("*")] if old else []
    return [
        *(f"{name} is gone" for name in old if name not in new),
        *(f"{name} has moved" for index, name in enumerate(places) if list(new)[index : index + 1] != [name]),
        *(f"{text} is now {new[name]}" for name, text in old.items() if name != text != new.get(name, text)),
        *(f"{name} is new and required" for name, text in new.items() if name == text and name not in old),
    ]


def model_file(name):
    return FILES / f"{name}.json"


def ensemble():
    """Made without a model, so that it stays the same. It has all that a store must keep."""
    grid = lm.Grid(nx=4, ny=3, nz=2, dx=10, dy=20, dz=0.5, origin=(531000, 181000, -7), rotation=30)
    cells = (np.arange(48) ** 2 % 7 % 3).astype(np.uint8).reshape(2, *grid.shape)
    cells[:, 1, 0, 0] = lm.MISSING
    result = make_result(cells, grid, ["clay", "fine sand", "grès"], {"seed": str(2**70), "notes": "One.\nTwo."})
    trajectory = ("realization", "stage"), [[1.0, 0.5], [2.0, np.nan]]
    return result.assign(converged=("realization", [True, False]), trajectory=trajectory)


def record(replace):
    entries = {} if replace or not SURFACE.exists() else json.loads(SURFACE.read_text())
    entries |= {name: now for name, now in surface().items() if not breaks(entries.get(name, now), now)}
    lines = (f" {json.dumps(name)}: {json.dumps(entries[name])}" for name in sorted(entries))
    SURFACE.write_text("{\n" + ",\n".join(lines) + "\n}\n")

    FILES.mkdir(exist_ok=True)
    for name, make in MAKERS.items():
        if replace or not model_file(name).exists():
            make().save(model_file(name))
    LATER_FILES.mkdir(exist_ok=True)
    for name, make in LATER_MAKERS.items():
        if replace or not (LATER_FILES / f"{name}.json").exists():
            make().save(LATER_FILES / f"{name}.json")
    if replace or not (FILES / "ensemble.nc").exists():
        lm.write(ensemble(), FILES / "ensemble.nc")
        with tempfile.TemporaryDirectory() as folder:
            lm.write(ensemble(), Path(folder, "ensemble.zarr"))
            shutil.make_archive(FILES / "ensemble.zarr", "zip", Path(folder, "ensemble.zarr"))


if __name__ == "__main__":
    record(replace=sys.argv[1:] == ["--replace"])
