"""Several ensembles beside a reference, on all the measures."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from ..ensembles.result import make_result
from ..errors import InputError, warn
from ..labels import ByFacies
from ..models import Model
from ..wells import Wells
from .amounts import layer_proportions, proportions, volumes
from .ensemble import Ensemble, Image, Lags
from .flow import effective_permeability
from .geobodies import bodies, connectivity
from .links import Place, Through, connections
from .patterns import pattern_divergence
from .runs import run_lengths
from .targets import Target, expectation, is_unscaled, mean_gap
from .two_point import pair_counts, transiograms_from, variograms_from

_PERCENTILES = (10, 50, 90)
_CURVES = {"transiogram", "variogram", "proportion_curve", "runs", "run_survival"}


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The measures of each of the `ensembles` and of the `reference`, named as by the functions of `measures`."""

    ensembles: Mapping[str, xr.Dataset]
    reference: xr.Dataset | None = None

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each measure, facies and axis: the reference, and P10, P50 and P90 of each ensemble.

        A curve is stood for by its distance from the reference's, or by its mean. `connected` is a probability.
        """
        columns = {} if self.reference is None else {("reference", ""): _rows(self.reference).mean()}
        for name, measured in self.ensembles.items():
            rows = _rows(measured)
            columns |= {(name, f"P{percent}"): rows.quantile(percent / 100) for percent in _PERCENTILES}
        order = dict.fromkeys(row for column in list(columns.values())[::-1] for row in column.index)
        index = pd.MultiIndex.from_tuples(list(order), names=["measure", "facies", "axis"])
        return pd.DataFrame({name: column.reindex(index) for name, column in columns.items()}).dropna(how="all")

    def __repr__(self) -> str:
        return self.table.to_string(float_format="{:.4g}".format, na_rep="")

    def _repr_html_(self) -> str:
        # The class keeps a notebook from setting a label between dollar signs as a formula.
        return self.table.to_html(float_format="{:.4g}".format, na_rep="", classes="tex2jax_ignore mathjax_ignore")


def compare(
    ensembles: Mapping[str, Image] | Sequence[xr.Dataset] | Image,
    reference: Target | None = None,
    *,
    permeability: ByFacies | None = None,
    block: int | Iterable[int] | None = None,
    between: tuple[Place, Place] | None = None,
    through: Through = (),
    wells: Wells | None = None,
    lags: Lags = None,
    window: int | Iterable[int] | None = None,
    neighbours: int = 6,
) -> Comparison:
    """Measure one result, a list of them or a mapping from names to them, beside an image, a model or chains by axis.

    Flow is solved if `permeability` is given, also by blocks if `block` is. The connection `between` two places is
    tested `through` the given facies. The other options are those of the single measures.
    An image of unit cells has no scale, and takes the cells of the first ensemble.
    """
    named = _named(ensembles)
    if block is not None and permeability is None:
        raise InputError("block is given without permeability; give a permeability for each facies too.")
    if between is not None and not (isinstance(between, Sequence | np.ndarray) and len(between) == 2):
        raise InputError(f"between is {between!r:.80}; give two places, each a well's name or a point (x, y, z).")
    lags = list(lags) if isinstance(lags, Iterable) else lags
    is_model = isinstance(reference, Model | Mapping) and not isinstance(reference, xr.Dataset)
    image = None if reference is None or is_model else _scaled(reference, next(iter(named.values())))  # type: ignore[arg-type]

    def measure(ensemble: Ensemble, has_places: bool = True) -> xr.Dataset:
        result = ensemble.result
        pairs = pair_counts(result, lags)
        parts: list[xr.DataArray | xr.Dataset] = [proportions(result), layer_proportions(result)]
        parts.append(volumes(result)["volume"])
        parts += [transiograms_from(pairs), variograms_from(pairs), run_lengths(result)]
        parts += [bodies(result, neighbours=neighbours), connectivity(result, lags=lags, neighbours=neighbours)]
        if between is not None and has_places:
            parts.append(connections(result, *between, through=through, wells=wells, neighbours=neighbours))
        if permeability is not None:
            parts += _flows(ensemble, permeability, block)
        return xr.merge(parts, join="exact", compat="override", combine_attrs="override").drop_attrs(deep=False)

    measured = {name: measure(ensemble) for name, ensemble in named.items()}
    if reference is None:
        return Comparison(measured)
    first = next(iter(named))
    expected = {
        name: expectation(image.result if image else reference, named[name], found["lag"].values.tolist())
        for name, found in measured.items()
    }
    target = measure(image, _same_place(image, named[first])) if image else expected[first]
    for name, found in measured.items():
        found.update(_gaps(found, expected[name], target))
        if image and np.allclose(image.grid.spacing, named[name].grid.spacing):
            found["pattern_divergence"] = pattern_divergence(named[name].result, image.result, window=window)
        elif image:
            warn([f"The cells of {name!r} differ in size from the reference's, so their patterns are not compared."])
    return Comparison(measured, target)


def _named(ensembles: Mapping[str, Image] | Sequence[xr.Dataset] | Image) -> dict[str, Ensemble]:
    if isinstance(ensembles, Mapping) and not isinstance(ensembles, xr.Dataset):
        named = {str(name): Ensemble(result) for name, result in ensembles.items()}
    else:
        is_list = isinstance(ensembles, list | tuple) and all(
            isinstance(one, xr.Dataset | np.ndarray) for one in ensembles
        )
        read = [Ensemble(result) for result in (ensembles if is_list else [ensembles])]  # type: ignore[union-attr, arg-type]
        names = [str(ensemble.result.attrs.get("method", "ensemble")) for ensemble in read]
        numbered = [f"{name} {place + 1}" if names.count(name) > 1 else name for place, name in enumerate(names)]
        named = dict(zip(numbered, read, strict=True))
    if not named or "reference" in named:
        raise InputError("Give at least one ensemble, and call none 'reference': pass that as the second argument.")
    return named


def _scaled(reference: Image, like: Ensemble) -> Ensemble:
    image = Ensemble(reference)
    if not is_unscaled(image):
        return image
    nz, ny, nx = image.grid.shape
    return Ensemble(make_result(image.codes.values, replace(like.grid, nx=nx, ny=ny, nz=nz, active=None), image.facies))


def _same_place(one: Ensemble, other: Ensemble) -> bool:
    return replace(one.grid, active=None) == replace(other.grid, active=None)


def _flows(ensemble: Ensemble, permeability: ByFacies, block: int | Iterable[int] | None) -> list[xr.DataArray]:
    if isinstance(permeability, Mapping):
        own = set(map(str, ensemble.facies))
        permeability = {label: value for label, value in permeability.items() if str(label) in own}
    flows = [effective_permeability(ensemble.result, permeability, axes=ensemble.axes)]
    if block is not None:
        blocks = effective_permeability(ensemble.result, permeability, block=block, axes=ensemble.axes)
        flows.append(blocks.reset_coords(drop=True).rename({axis: f"block_{axis}" for axis in "zyx"}))
    return flows


def _gaps(found: xr.Dataset, expected: xr.Dataset, target: xr.Dataset) -> dict[str, xr.DataArray]:
    gaps = {}
    if "transiogram" in expected:
        madiff = mean_gap(found["transiogram"], expected["transiogram"], "lag")
        gaps["madiff"] = madiff.assign_attrs(long_name="MADiff")
        error = mean_gap(found["variogram"], expected["variogram"], "lag")
        gaps["variogram_error"] = error.assign_attrs(long_name="Mean error of the variogram")
    if "z" in target.dims and found.sizes["z"] > 1 and found["z"].equals(target["z"]):
        error = mean_gap(found["proportion_curve"], target["proportion_curve"], "z")
        gaps["proportion_curve_error"] = error.assign_attrs(long_name="Mean error of the proportion curve")
    return gaps


def _rows(measured: xr.Dataset) -> pd.DataFrame:
    """A row for each realization, and a column for each measure, facies and axis."""
    columns = {}
    for name, values in measured.data_vars.items():
        if name in _CURVES:
            continue
        others = [dim for dim in values.dims if dim not in ("realization", "category", "axis")]
        others += ["realization"] * (name == "connected")
        means = values.sum(others) / values.count(others).where(lambda count: count > 0) if others else values
        means = means.expand_dims({dim: [""] for dim in ("realization", "category", "axis") if dim not in means.dims})
        table = means.transpose("category", "axis", "realization").values
        for facies, by_axis in zip(means["category"].values, table, strict=True):
            for axis, series in zip(means["axis"].values, by_axis, strict=True):
                columns[name, str(facies), str(axis)] = pd.Series(series, dtype=float)
    return pd.DataFrame(columns)
