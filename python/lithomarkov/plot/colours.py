"""One colour for a facies everywhere."""

import re
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colors

from ..errors import InputError, listed
from ..labels import Label, as_label, check_labels
from ..wells.soils import LEGENDS, best_legend

Colours = Mapping[Any, Any] | Iterable[Any] | None

# The first seven are Okabe and Ito's (2008). Each is that of a soil or a rock, and comes with its word stems.
_SUITS = {
    "clay": ("#0072b2", "clay|mud|shale|arcill|argil"),
    "sand": ("#f0e442", "sand|arena|sable"),
    "gravel": ("#d55e00", "grav|conglom|cobble|boulder|kies"),
    "silt": ("#009e73", "silt|limo|schluff"),
    "limestone": ("#56b4e9", "lime|chalk|carbonate|dolo"),
    "rock": ("#cc79a7", "rock|bedrock|granit|basalt"),
    "till": ("#e69f00", "till|diamict"),
    "peat": ("#4d3319", "peat|coal|organic|lignite"),
    "made ground": ("#d4d4d4", "made|fill"),
    "water": ("#332288", "water"),
}
_NEAREST_SUIT = {"topsoil": "peat", "loam": "silt", "cobbles": "gravel", "marl": "limestone"}
PALETTE = tuple(colour for colour, _ in _SUITS.values())
RAMPS = {"probability": "cividis", "entropy": "magma"}
_ROCKS = re.compile("|".join(rf"\b({stems})" for _, stems in _SUITS.values()), re.IGNORECASE)
_DESCRIBING = re.compile(r"\b(clayey|muddy|shale?y|sandy|gravelly|silty|peaty|chalky)\b", re.IGNORECASE)
_STRONGEST = 7
_SHADES = 8


def facies_colours(facies: Iterable[Label], colours: Colours = None) -> dict[Label, str]:
    """The colour of each facies as "#rrggbb", in their order.

    A colour follows from the label, not from its place in the list. Where two labels ask for one colour, the later
    in sorted order takes a shade of it if they are of one soil, and else a free one; pass what this returns as
    `colours` to pin them for a subset.
    `colours` maps some or all labels to matplotlib colours, or lists one for each facies.
    """
    labels = check_labels(facies)
    chosen = _given(labels, colours)
    shades = _shades(max(len(labels), _SHADES * len(PALETTE)))
    free = [colour for colour in shades if colour not in chosen.values()]
    soils = {str(label): soil for label, soil in zip(labels, soil_of(labels), strict=True)}
    wishes = sorted((*_wish(name, soil), name) for name, soil in soils.items() if name not in chosen)
    for _, colour, name in wishes:
        # Another kind of one soil takes a shade of its colour, and not the colour of another soil.
        for shade in shades[PALETTE.index(colour) :: len(PALETTE)] if soils[name] else [colour]:
            if name not in chosen and shade in free:
                chosen[name] = shade
                free.remove(shade)
    for _, _, name in wishes:
        if name not in chosen:
            chosen[name] = free.pop(0)
    return {label: chosen[str(label)] for label in labels}


def soil_of(labels: Sequence[Label]) -> list[str | None]:
    """The common soil or rock that each label names, in words or in the standard legend that most of them follow."""
    names = [str(label) for label in labels]
    legend = best_legend(dict.fromkeys(names, 1)) if names else None

    def soil(name: str) -> str | None:
        if rock := _ROCKS.search(_DESCRIBING.sub("", name.replace("_", " "))):
            return list(_SUITS)[(rock.lastindex or 1) - 1]
        found = LEGENDS[legend[0] if legend else "descriptions"](name)
        return _NEAREST_SUIT.get(found.soil, found.soil) if found else None

    return [soil(name) for name in names]


def _wish(name: str, soil: str | None) -> tuple[int, str]:
    """The colour that a label asks for, after the rank of its claim."""
    if soil:
        return int(name.casefold() != soil), _SUITS[soil][0]
    if re.fullmatch(r"-?[0-9]{1,18}", name):
        return 2, PALETTE[int(name) % len(PALETTE)]
    return 3, PALETTE[zlib.crc32(name.encode(errors="replace")) % _STRONGEST]


def _shades(count: int) -> list[str]:
    """The palette, then paler and darker rounds of it until there are `count` colours."""
    shades = list(PALETTE)
    for turn in range(1, count // len(PALETTE) + 2):
        towards, amount = turn % 2, 0.1 + 0.7 * ((0.5 + (turn - 1) // 2 * 0.618) % 1)
        shades += [colors.to_hex(tuple(rgb + (towards - rgb) * amount)) for rgb in colors.to_rgba_array(PALETTE)[:, :3]]
    return shades


def _given(labels: tuple[Label, ...], colours: Colours) -> dict[str, str]:
    if colours is None:
        return {}
    names = [str(label) for label in labels]
    if isinstance(colours, Mapping):
        given = {str(as_label(label)): colour for label, colour in colours.items()}
        if given and not given.keys() & set(names):
            raise InputError(f"colours names {listed(colours)}, none of which is a facies; use {listed(labels, 16)}.")
    else:
        values = [colours] if isinstance(colours, str) or not np.iterable(colours) else list(colours)
        if len(values) != len(names):
            raise InputError(f"colours has {len(values)} colours; give one for each of {listed(labels)}, or a mapping.")
        given = dict(zip(names, values, strict=True))
    for name, colour in given.items():
        if not colors.is_color_like(colour):
            raise InputError(f"The colour of {name!r} is {colour!r}; give a name such as 'gold', or '#rrggbb'.")
    return {name: colors.to_hex(given[name]) for name in names if name in given}
