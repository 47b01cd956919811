"""Axes, and users' text on them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import TypeVar

from matplotlib import font_manager, rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.text import Text

from ..errors import listed, warn
from ..labels import Label

_Drawn = TypeVar("_Drawn", bound=Artist)


def plain(text: object) -> str:
    """Text that matplotlib shows as it is: `$x_1$` is not set as a formula."""
    return str(text).replace("$", r"\$")


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (7, 4.5), projection: str | None = None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").add_subplot(projection=projection)


def facies_legend(ax: Axes, colours: Mapping[Label, str]) -> None:
    """A key to the facies, to the right of the axes."""
    add_legend(ax, [(label, Patch(facecolor=colour, edgecolor="0.3", lw=0.5)) for label, colour in colours.items()])


def add_legend(ax: Axes, entries: Sequence[tuple[object, Artist]]) -> None:
    handles = [handle for _, handle in entries]
    columns = 1 + (len(handles) - 1) // 16
    legend = ax.legend(
        handles, ["-"] * len(handles), loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, ncols=columns
    )
    # Set afterwards, because a legend drops labels that begin with an underscore.
    for text, (label, _) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(plain(label))


def find_fonts(ax: _Drawn) -> _Drawn:
    """Give each text on the axes a further font for the letters that its own lacks, or say that none is installed."""
    unshown: set[str] = set()
    for text in ax.findobj(Text):
        if not text.get_text().isascii():
            own = font_manager.findfont(text.get_fontproperties())
            lacking = {letter for letter in text.get_text() if letter.isprintable() and not _has(own, letter)}
            further = sorted({family for letter in lacking if (family := _family_with(letter))})
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *further])))
            unshown |= {letter for letter in lacking if not _family_with(letter)}
    if unshown and rcParams["svg.fonttype"] != "none":  # Else the viewer sets the text, in its own fonts.
        warn(
            [
                f"No installed font has {listed(sorted(unshown))}, so pictures show boxes there. Install one that "
                "does; for Chinese, Japanese and Korean, Noto Sans CJK (on Debian, `apt install fonts-noto-cjk`)."
            ]
        )
    return ax


def _has(path: str, letter: str) -> bool:
    try:
        return bool(font_manager.get_font(path).get_char_index(ord(letter)))
    except (OSError, RuntimeError):
        return False


@cache
def _add_new_fonts() -> None:
    """matplotlib lists the fonts once for good, and so misses all that were installed after its first use."""
    known = {font.fname for font in font_manager.fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - known):
        with suppress(OSError, RuntimeError, ValueError):
            font_manager.fontManager.addfont(path)


@cache
def _family_with(letter: str) -> str | None:
    _add_new_fonts()
    # "Last Resort" has a placeholder for every letter.
    fonts = [font for font in font_manager.fontManager.ttflist if not font.name.startswith("Last Resort")]
    fonts.sort(key=lambda font: ("Sans" not in font.name, font.name))
    return next((font.name for font in fonts if _has(font.fname, letter)), None)
