"""From the cells that name facies to labels."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError, listed
from ...labels import MAX_FACIES, Label
from ..spellings import NULLS
from ..table import Table, is_failed_formula, tidy
from .codes import as_labels, code_of, folded, plain
from .columns import VERTICAL
from .headings import rank
from .notes import Notes
from .options import Options

_HUGE = re.compile(r"[-+]?\d[.,]?\d*[eEdD]\+?0*[23]\d|[-+]?\d{21,40}", re.ASCII)  # GSLIB's 1e21, and the like.
_ROUNDING = 1e-6


def indicator_columns(table: Table, options: Options) -> list[str]:
    """The columns that the user named, or else those of zeros and ones of which at most one is 1 in each row."""
    if options.indicators:
        return [heading for name in options.indicators if (heading := table.find(name))]
    found = {}
    stratum = table.find(options.named["stratum"]) if "stratum" in options.named else None
    for heading in (heading for heading in table.headings if heading != stratum):
        if (table.is_numeric(heading) or _is_boolean(table, heading)) and all(
            rank(heading, role) is None for role in (*VERTICAL, "x", "y", "well")
        ):
            try:
                values = _shares(table, heading)
            except InputError:
                continue
            if values.any() and ((values >= 0) & (values <= 1)).all() and np.isin(values, (0, 1)).mean() > 0.5:
                found[heading] = values
    return list(found) if len(found) > 1 and np.max(sum(found.values())) < 1.02 else []


def _is_boolean(table: Table, heading: str) -> bool:
    return {tidy(cell).lower() for cell in table.frame[heading].iloc[:200]} <= {"true", "false"}


def _shares(table: Table, heading: str) -> NDArray[np.float64]:
    if _is_boolean(table, heading):
        codes, cells = table.distinct(heading)
        return np.array([tidy(cell).lower() == "true" for cell in cells], np.float64)[codes]
    values = table.numbers(heading)
    return np.where(np.isnan(values) | np.isin(values, (*NULLS, -1)), 0, values)


def from_indicators(table: Table, headings: list[str], options: Options, notes: Notes) -> NDArray[np.object_]:
    """The heading of the column that is 1 in each row, and "" where none is."""
    if absent := [name for name in options.indicators if table.find(name) is None]:
        raise table.missing_column(absent[0], "facies")
    shares = np.column_stack([_shares(table, heading) for heading in headings])
    certain = abs(shares - 1) < _ROUNDING
    if (faulty := (certain.sum(axis=1) > 1) | ((shares < 0) | (shares > 1 + _ROUNDING)).any(axis=1)).any():
        raise InputError(
            f"{table.name}, row {table.frame.index[int(faulty.argmax())]}: the indicators {listed(headings)} are "
            f"{shares[faulty.argmax()].tolist()}; give one 1 in each row, and 0 in the others."
        )
    if mixed := int((shares.any(axis=1) & ~certain.any(axis=1)).sum()):
        notes.add(f"{table.name}: {mixed:,} rows hold probabilities in the place of one facies, and count as unlogged.")
    return np.array([*headings, ""], object)[np.where(certain.any(axis=1), certain.argmax(axis=1), -1)]


def clean_labels(
    cells: "pd.Series[str]", options: Options, notes: Notes, role: str = "facies"
) -> "pd.Categorical[str]":
    """Labels as text, codes without their `.0`, one spelling for each, and NaN where nothing is logged."""
    codes, found = pd.factorize(cells)
    texts = [plain(tidy(text)) for text in found]
    numeric = all(code_of(text) is not None or text.lower() in ("", "nan") for text in texts)
    nulls = {*(plain(str(null)) for null in NULLS), *(["nan", "NaN", "NAN"] if numeric else [])}
    nulls |= {text for text in texts if is_failed_formula(text) or _HUGE.fullmatch(text)}
    nulls |= _odd_codes([text for text in texts if text not in nulls], options, notes, role)
    outcome = "unlogged" if role == "facies" else "blank"
    notes.with_items(
        f"The {role} {{}} stands for no value, and counts as {outcome}.", sorted(nulls.intersection(texts))
    )
    unlogged = {"", *(text.casefold() for text in nulls), *(plain(text).casefold() for text in options.missing)}
    unlogged -= set() if numeric or "nan" in map(str.casefold, options.missing) else {"nan"}

    spellings: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    keys = [folded(text) if options.merge_case else text for text in texts]
    for key, text, count in zip(keys, texts, np.bincount(codes), strict=True):
        if text.casefold() not in unlogged:
            spellings[key][text] += count
    # The commonest spelling wins. Sorting first makes a tie independent of the order of the rows.
    usual = {key: max(sorted(counts, reverse=True), key=counts.__getitem__) for key, counts in spellings.items()}
    for key, counts in spellings.items():
        if len(counts) > 1:
            how = "letter case" if len(set(map(str.casefold, counts))) == 1 else "how they were typed"
            notes.add(
                f"The labels {listed(counts)} differ only in {how}, and were merged as {usual[key]!r}. "
                "Set `merge_case=False` (--keep-case) if they are different."
            )
    position = {key: index for index, key in enumerate(usual)}
    return pd.Categorical.from_codes(np.array([position.get(key, -1) for key in keys])[codes], pd.Index(usual.values()))


def _odd_codes(texts: list[str], options: Options, notes: Notes, role: str) -> set[str]:
    """The codes that stand for no value by their sign and their nines. Those that only may are noted."""
    missing = set(map(plain, options.missing))
    codes = {text: code for text in texts if (code := code_of(text)) is not None and text not in missing}
    labels = set(texts) - missing - {""}
    negative = [text for text, code in codes.items() if code < 0]
    odd = negative if len(negative) == 1 < len(labels) else []
    nulls = {text for text in odd if re.fullmatch(r"-9+([.,]9+)?", text)}
    *_, second, largest = 0, 0, *sorted(codes.values())
    odd += [text for text, code in codes.items() if re.fullmatch("99+", text) and code == largest > 10 * second > 0]
    notes.with_items(
        f"The {role} {{}} is unlike the other codes, and was kept. List it in `missing` if it stands for no value.",
        [text for text in odd if text not in nulls],
    )
    return nulls


def without_interpolated(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Blank the codes that resampling made up between two classes. `rows` are samples, in order down each well."""
    codes = [code_of(text) for text in rows.facies.cat.categories]
    if None in codes:
        return rows
    values = np.array([*codes, np.nan], float)[rows.facies.cat.codes]
    fractional = values % 1 > 0
    if 2 * fractional.sum() > np.isfinite(values).sum():
        if len(codes) > MAX_FACIES:
            raise InputError(
                f"The facies column holds measurements such as {values[fractional][0]:g}, not classes; "
                "set `facies` to a column of labels or whole codes."
            )
        return rows
    notes.by_well(
        f"Codes such as {values[fractional.argmax()]:g} lie between classes, as if interpolated, and count as unlogged",
        rows.well[fractional],
        "Resample class logs by the nearest value.",
    )
    between = (values - np.roll(values, 1)) * (np.roll(values, -1) - values) > 0
    always = pd.Series(between).groupby(np.where(fractional, np.nan, values)).all()
    if np.mean(values == np.roll(values, 1)) > 0.8:
        notes.with_items(
            "The codes {} occur only as single samples between a lower and a higher one, as if interpolated. They were "
            "kept; list them in `missing` to leave them out.",
            [int(code) for code in always.index[always]],
        )
    return rows.assign(facies=rows.facies.mask(fractional))


def final_labels(
    rows: pd.DataFrame, options: Options, notes: Notes
) -> tuple[pd.DataFrame, list[Label] | None, pd.DataFrame | None]:
    """The rows with their groups or labels; and if there are groups, the order of the facies and each text's class."""
    facies = rows.facies.cat.remove_unused_categories()
    texts, codes = list(facies.cat.categories), facies.cat.codes.to_numpy()
    if options.groups is None or rows.empty:
        return rows.assign(facies=np.array(as_labels(texts), object)[codes]), None, None
    lengths = pd.Series(np.bincount(codes, rows.lower - rows.upper), pd.Index(texts, dtype=object))
    classes, order = options.groups.apply(lengths, notes)
    matched = classes["class"].notna().to_numpy()[codes]
    notes.by_well("Intervals that match no group count as unlogged", rows.well[~matched])
    rows = rows.assign(facies=classes["class"].to_numpy()[codes])[matched]
    # What needs a decision comes first, and then what matters most.
    classes = classes.iloc[np.lexsort((-classes.length, classes["class"].notna()))].reset_index(drop=True)
    return rows, order, classes
