"""The items of a LAS file's header."""

import io
import logging
import math
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from ..spellings import NULLS, decimal_degrees
from ..table import tidy

_WITH_UNIT = re.compile(r"([-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?) *([A-Za-z']*)\.?")


@dataclass(frozen=True)
class Item:
    mnemonic: str
    value: float
    unit: str


class Header:
    def __init__(self, sections: dict[str, str], name: str) -> None:
        import lasio

        self._text = "".join(f"~{kind}\n{sections.get(kind, '')}\n" for kind in "VWCP")
        try:
            with _quiet():
                # Never a string, which lasio would take for a path or a URL.
                log = lasio.read(io.StringIO(self._text), ignore_data=True, mnemonic_case="upper")
        except Exception as cause:  # lasio raises many kinds of error for a damaged file.
            reason = str(cause).strip().rpartition("\n")[2]
            raise InputError(f"{name} is not a readable LAS file ({reason}); export it again as LAS 2.0.") from None
        self.curves = [(str(curve.original_mnemonic), str(curve.unit)) for curve in log.curves]
        self._items: dict[str, list[Any]] = {}
        for item in (*log.version, *log.well, *log.params):
            self._items.setdefault(str(item.original_mnemonic).upper(), []).append(item)
        null = _WITH_UNIT.fullmatch(self.text("NULL"))
        self.null = float(null[1].replace(",", ".")) if null else math.nan

    def text(self, mnemonic: str) -> str:
        return next(filter(None, (tidy(item.value) for item in self._items.get(mnemonic, ()))), "")

    def unit(self, mnemonic: str) -> str:
        return next(filter(None, (str(item.unit).strip("_-") for item in self._items.get(mnemonic, ()))), "")

    def numbers(self, mnemonics: Iterable[str], *, angle: bool = False) -> Iterator[Item]:
        """Those of the items that hold a number which is no null."""
        for mnemonic in mnemonics:
            for item in self._items.get(mnemonic, ()):
                text, value, unit = tidy(item.value), math.nan, str(item.unit)
                if angle:
                    value, unit = decimal_degrees(text), ""
                elif found := _WITH_UNIT.fullmatch(text):
                    value, unit = float(found[1].replace(",", ".")), found[2] or unit
                if abs(value) < 1e20 and value != self.null and (angle or value not in NULLS):
                    yield Item(mnemonic, value, unit)

    def first(self, mnemonics: Iterable[str], *, angle: bool = False) -> Item | None:
        return next(self.numbers(mnemonics, angle=angle), None)

    def well_name(self) -> tuple[str, str]:
        """The name, and the item that gives it."""
        for key in (key for key in ("WELL", "UWI", "API") if key in self._items):
            # lasio makes 7 of 007, so a name in digits is taken from its line.
            digits = re.search(rf"(?mi)^[ \t]*{key}[ \t]*\.\D*(\d[^\s:]*)", self._text)
            if not isinstance(self._items[key][0].value, str) and digits:
                return digits[1], key
            if self.text(key):
                return self.text(key), key
        return "", ""


@contextmanager
def _quiet() -> Iterator[None]:
    logger = logging.getLogger("lasio")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        logger.setLevel(level)
