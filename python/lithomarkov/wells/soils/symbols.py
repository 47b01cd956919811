"""The group symbols of the Unified Soil Classification System (ASTM D2487), with the British and Indian additions."""

import re

_SYMBOL = "[GS][WPMC]|[CM][LIHVE]|O[LIH]|P[Tt]"
SYMBOLS = re.compile(rf"({_SYMBOL})(?: ?[-/,] ?(?:{_SYMBOL}))*")
_BY_LETTER = {"G": "gravel", "S": "sand", "M": "silt", "C": "clay", "P": "peat"}


def class_of_symbols(text: str) -> str | None:
    """Of a dual or borderline symbol, such as SP-SM, the first names the soil."""
    if (found := SYMBOLS.fullmatch(text)) is None:
        return None
    # Casagrande's OL is mostly organic silt, and his OH organic clay.
    return _BY_LETTER.get(found[1][0]) or ("clay" if found[1] == "OH" else "silt")
