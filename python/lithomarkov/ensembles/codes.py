"""What the codes in the cells mean, whatever xarray has done to `category`.

The codes do not lie along `category`, so selecting, sorting or joining it moves the labels and leaves the codes. Their
`legend`, the labels in the order of the codes as JSON, is therefore kept twice: as a coordinate along `realization`,
which survives `concat` and `drop_attrs`, and as an attribute of the codes, which survives the dropping of coordinates.
A summary has only the attribute, so that its probabilities compare equal whatever the order of the facies.
"""

import json
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.core import indexing

from ..errors import InputError, listed, warn
from ..labels import MISSING, Cells, Label, as_label
from .lazy_array import LazyArray

LEGEND = "legend"
CODES = ("facies", "most_likely")
# Selecting and sorting keep a coordinate's attributes, and `assign_coords` does not: so renaming is told from those.
_CATEGORY_ATTRS = {"long_name": "facies label"}
_LEGEND_ATTRS = {"long_name": "labels in the order of the codes"}
_UNNAMED = MISSING - 1
_BLOCK = 2**22


def labels_of(result: xr.Dataset) -> list[Label]:
    return [as_label(label) for label in np.atleast_1d(result["category"].values)]


def codes_name(result: xr.Dataset) -> str | None:
    return next((name for name in CODES if name in result.data_vars), None)


def with_legend(result: xr.Dataset) -> xr.Dataset:
    """Record that the codes index `category` as it now stands."""
    if (name := codes_name(result)) is None:
        return result
    text = json.dumps(labels_of(result), ensure_ascii=False).encode(errors="backslashreplace").decode()
    marked = result.copy()
    if name == "facies":
        dims = [dim for dim in result[name].dims if dim == "realization"]
        marked.coords[LEGEND] = dims, np.full([result.sizes[dim] for dim in dims], text, object), _LEGEND_ATTRS
    marked.variables[name].attrs[LEGEND] = text
    marked.variables["category"].attrs.update(_CATEGORY_ATTRS)
    return marked


def has_legend(result: xr.Dataset) -> bool:
    return LEGEND in result.coords or any(LEGEND in result[name].attrs for name in CODES if name in result)


def flag_meanings(labels: Sequence[Label]) -> list[str]:
    """The labels in the only characters that the CF conventions allow."""
    return [re.sub(r"[^\w.+@-]", "_", str(label), flags=re.ASCII) or "_" for label in labels]


def check_codes(cells: Cells, count: int) -> None:
    flat = cells.reshape(-1)
    for start in range(0, flat.size, _BLOCK):
        # Adding 1 wraps MISSING round to 0.
        if (highest := int((flat[start : start + _BLOCK] + 1).max()) - 1) >= count:
            raise InputError(
                f"The cells hold the code {highest}, and `category` has {count} label{'s' * (count != 1)}; "
                f"codes index all of `category`, or are {MISSING}."
            )


def aligned(result: xr.Dataset, *, widen: bool = False) -> xr.Dataset:
    """The result with codes that index its `category`. They are changed only as they are read.

    A facies that `category` has lost is then an error, unless `widen` puts it back, as NaN in what lies along it.
    """
    name = codes_name(result)
    if name is None or "category" not in result.coords or result[name].dtype != np.uint8:
        return result
    if not has_legend(result):
        _check_flags(result, name)
        _check_most_likely(result)
        return result
    labels = [str(label) for label in labels_of(result)]
    legends, which = _legends(result, name)
    known = [[str(label) for label in legend] for legend in legends]
    if known == [labels]:
        return result
    if len(known) == 1 and (labels[: len(known[0])] == known[0] or _is_renamed(result, name, known[0], labels)):
        if len(labels) >= len(known[0]) or name != "facies":
            return with_legend(result)
        return _recoded(result, name, which, [range(len(labels))], "codes beyond them")
    lost = list(dict.fromkeys(label for legend in legends for label in legend if str(label) not in labels))
    if lost and len(known) > 1:
        raise InputError(
            f"This joins ensembles with different facies, and its `category` lacks {listed(lost)}. "
            "Select or rename facies in what is computed from it, and not in the ensembles."
        )
    if lost and widen:
        return with_legend(_widened(result, legends[0]))
    if len(set(labels)) < len(labels):
        raise InputError(f"`category` repeats a label ({listed(labels)}); select each facies once.")
    tables = [[labels.index(label) if label in labels else _UNNAMED for label in legend] for legend in known]
    return _recoded(result, name, which, tables, listed(lost) or "codes beyond them")


def _legends(result: xr.Dataset, name: str) -> tuple[list[list[Label]], xr.Variable]:
    """The different legends, and which of them holds where."""
    own = result[name].attrs.get(LEGEND)
    if LEGEND not in result.coords and "realization" in result.indexes and not result.indexes["realization"].is_unique:
        raise InputError(
            "This joins ensembles, and has lost the coordinate `legend`, which tells their codes apart; keep it."
        )
    given = result[LEGEND].variable if LEGEND in result.coords else xr.Variable((), np.array(own, object))
    try:
        which, texts = pd.factorize(given.values.ravel(), use_na_sentinel=False)
        legends = [[as_label(label) for label in json.loads(text)] for text in texts]
        if not all(0 < len(legend) < MISSING for legend in legends) or not set(given.dims) <= set(result[name].dims):
            raise ValueError
    except (TypeError, ValueError, RecursionError):
        raise InputError(f"The `legend` of `{name}` is not a list of its labels; use the result as it came.") from None
    if len(texts) == 1 and own is not None and str(own) != texts[0]:
        raise InputError(
            f"`{name}` has the legend {own!s:.200}, and its coordinate says {texts[0]:.200}, as in a part of joined "
            "ensembles whose facies are in different orders. Write the whole, and select from what `read` gives."
        )
    return legends, xr.Variable(given.dims, which.reshape(given.shape))


def _is_renamed(result: xr.Dataset, name: str, legend: list[str], labels: list[str]) -> bool:
    """Whether the user gave `category` anew, for the codes as they are, rather than selected from it."""
    if set(labels) <= set(legend) or set(legend) <= set(labels):
        is_own = result["category"].attrs.get("long_name") == _CATEGORY_ATTRS["long_name"]
        # Without its coordinate, `facies` may be of joined ensembles, which keep the attribute of the first.
        if is_own and LEGEND in result[name].attrs and (LEGEND in result.coords or name != "facies"):
            return False
        has_attrs = LEGEND in result[name].attrs or bool(result[LEGEND].attrs)
        # Merging in a variable along `category` also drops its attributes.
        merged = any("category" in one.dims for key, one in result.variables.items() if key != "category")
        if is_own or merged or not has_attrs or "category" not in result.dims:
            raise InputError(
                f"The codes were made for {listed(legend)}, and `category` is now {listed(labels)}; what tells "
                "reordering from renaming was dropped. Keep the attributes and the coordinate `legend`."
            )
    if labels != [str(code) for code in range(len(labels))]:
        warn([f"`category` was given anew: the codes of {listed(legend)} are taken for {listed(labels)}, in order."])
    return True


def _widened(result: xr.Dataset, legend: list[Label]) -> xr.Dataset:
    if "category" not in result.dims:
        selected = {key: one.expand_dims("category") for key, one in result.items() if key == "probability"}
        result = result.drop_vars([*selected, "category"]).assign(selected)
    return result.reindex(category=legend)


def _check_flags(result: xr.Dataset, name: str) -> None:
    """A file that has no legend, opened by xarray itself, still shows that its labels have moved."""
    stored, now = str(result[name].attrs.get("flag_meanings", "")).split(), flag_meanings(labels_of(result))
    if stored and stored != now[: len(stored)] and (set(now) <= set(stored) or set(stored) <= set(now)):
        raise InputError(
            f"The codes were stored for {listed(stored)}, and `category` is now {listed(now)}. "
            "Open the file with lithomarkov.read, whose results keep their meaning when they are sorted or joined."
        )


def _check_most_likely(result: xr.Dataset) -> None:
    """A summary that has lost its legend still shows, in its probabilities, that its labels have moved."""
    if "most_likely" in result and "probability" in result and "facies" not in result:
        codes = result["most_likely"].variable
        if set(result["probability"].dims) != {"category", *codes.dims}:
            return
        shares = result["probability"].variable.transpose("category", *codes.dims).values
        own = np.take_along_axis(shares, np.minimum(codes.values, len(shares) - 1)[None], axis=0)
        if (own < shares).any():
            raise InputError(
                "`most_likely` has lost its legend, and no longer matches `category`; keep the attributes."
            )


def _recoded(
    result: xr.Dataset, name: str, which: xr.Variable, tables: Sequence[Sequence[int]], lost: str
) -> xr.Dataset:
    refusal = (
        f"`category` has only {listed(labels_of(result))}, and the cells also hold {lost}. "
        "Select from what is computed instead, as in summarize(result).sel(category=...)."
    )
    codes = result[name].variable
    return with_legend(
        result.assign({name: (codes.dims, _Recoded(codes, which, tables, refusal).lazily(), codes.attrs)})
    )


class _Recoded(LazyArray):
    """Each cell's code as it stands in the table `which` holds there."""

    def __init__(self, codes: xr.Variable, which: xr.Variable, tables: Sequence[Sequence[int]], refusal: str) -> None:
        self.shape, self.dtype = codes.shape, codes.dtype
        self._codes, self._which, self._refusal = codes, which, refusal
        self._tables = np.array([[*one, *[_UNNAMED] * (MISSING - len(one)), MISSING] for one in tables], np.uint8)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._recode)

    def _recode(self, key: tuple[Any, ...]) -> Cells:
        codes = self._codes[key]
        which = self._which.isel(dict(zip(self._codes.dims, key, strict=True)), missing_dims="ignore")
        cells = np.asarray(self._tables[which.set_dims(codes.dims).values, codes.values])  # type: ignore[no-untyped-call]
        if (cells == _UNNAMED).any():
            raise InputError(self._refusal)
        return cells
