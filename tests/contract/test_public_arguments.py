"""Whatever one argument of a public function is, the outcome is a result or an `InputError`.

The functions are found by looking, and their good arguments by name, so a new one is tried as soon as it is public.
"""

import dataclasses
import inspect
import json
import math
import time
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot as plt

import lithomarkov as lm
from capped import needs_linux, run_capped
from good_arguments import BY_NAME, good_arguments
from lithomarkov.models.storage import to_document
from oddities import spoil
from public_names import public_members, public_objects
from small_site import CHAIN, LOGS, MAKERS, made

ODD_CHAINS = {
    "absorbing": lambda: lm.Chain([[1, 0, 0], [0.2, 0.6, 0.2], [0.1, 0.1, 0.8]], facies=CHAIN.facies),
    "frozen": lambda: lm.Chain(np.eye(3), facies=CHAIN.facies),
    "periodic": lambda: lm.Chain(np.roll(np.eye(3), 1, axis=1), facies=CHAIN.facies),
    "of other facies": lambda: lm.Chain([[0.9, 0.1], [0.2, 0.8]]),
    "of endless beds": lambda: lm.ContinuousChain(CHAIN.rates * 1e-200, facies=CHAIN.facies),
    "of vanishing beds": lambda: lm.ContinuousChain(CHAIN.rates * 1e200, facies=CHAIN.facies),
}
ODD_LOGS = {
    "of one interval": lambda logs: logs[:1],
    "of one well": lambda logs: logs[:8],
    "of two wells": lambda logs: logs[:16],
    "of one interval each": lambda logs: logs[::8],
    "with no contacts": lambda logs: logs[::2],
    "of one facies": lambda logs: logs.assign(facies="sand"),
    "with a facies seen once": lambda logs: logs.assign(facies=["peat", *logs.facies[1:]]),
    "of a facies for each interval": lambda logs: logs.assign(facies=range(len(logs))),
    "at one place": lambda logs: logs.assign(x=0.5, y=0.5),
    "far apart": lambda logs: logs.assign(x=logs.x * 1e12),
    "very thin": lambda logs: logs.assign(top=logs.top * 1e-9, base=logs.base * 1e-9),
    "very thick": lambda logs: logs.assign(top=logs.top * 1e12, base=logs.base * 1e12),
}
ODD_RESULTS = {
    "of one cell": lambda result: result.isel(z=[0], y=[0], x=[0]),
    "of one column": lambda result: result.isel(y=[0], x=[0]),
    "of no cells": lambda result: result.isel(x=[]),
    "of no realizations": lambda result: result.isel(realization=[]),
    "less two dimensions": lambda result: result.isel(realization=0, z=0),
    "transposed": lambda result: result.transpose(),
    "reversed": lambda result: result.isel(z=slice(None, None, -1)),
    "thinned": lambda result: result.isel(x=slice(None, None, 2)),
    "all inactive": lambda result: result.assign(facies=xr.full_like(result.facies, lm.MISSING)),
    "of one facies": lambda result: result.assign(facies=xr.zeros_like(result.facies)),
    "with codes beyond the categories": lambda result: result.assign(facies=result.facies + 7),
    "of floats": lambda result: result.assign(facies=result.facies.where(result.facies > 0)),
    "without attributes": lambda result: result.drop_attrs(),
}
ODD_GRIDS = {
    "of one cell": lambda grid: lm.Grid(nx=1),
    "of one column": lambda grid: lm.Grid(nx=1, nz=9),
    "far away": lambda grid: dataclasses.replace(grid, origin=(1e15, 0, 0)),
    "of tiny cells": lambda grid: dataclasses.replace(grid, dx=1e-200, dz=1e-200),
    "too large for the memory": lambda grid: lm.Grid(nx=2000, ny=1000, nz=1000),
}
ONLY_RETURNED = {
    "Analysis",
    "ChiSquared",
    "Comparison",
    "Cycle",
    "MarkovMesh",
    "Realization",
    "Sampler",
    "SoftData",
    "Strata",
    "Transiogram",
    "Validation",
    "WaltherCheck",
}
# Not for users to call: the package does, with arguments that it has checked.
HOOKS = {"make_sampler", "draw", "from_stored", "target_statistics", "restricted_to"}
# For an argument of which no example is known.
ANYTHING = [0, -1, 2, 2**63, math.nan, math.inf, 0.5, "?", [], [math.nan], np.zeros((2, 0)), {}, {"?": 1}]


def spoil_any(draw, value):
    if isinstance(value, lm.Chain | lm.ContinuousChain):
        words = draw(st.sampled_from(list(ODD_CHAINS)))
        return ODD_CHAINS[words](), words
    for kind, ways, spoilt in (
        (lm.Wells, ODD_LOGS, lambda way: lm.Wells(way(LOGS))),
        (pd.DataFrame, ODD_LOGS, lambda way: way(value)),
        (xr.Dataset, ODD_RESULTS, lambda way: way(value)),
        (lm.Grid, ODD_GRIDS, lambda way: way(value)),
    ):
        if isinstance(value, kind):
            words = draw(st.sampled_from(list(ways)))
            return spoilt(ways[words]), words
    if value is None:
        return (value := draw(st.sampled_from(ANYTHING))), f"= {value!r}"
    if isinstance(value, np.ndarray) and not draw(st.integers(0, 4)):
        return draw(st.sampled_from([(value[None], "with a further axis"), (value[0], "less an axis")]))
    return spoil(draw, value)


def takes_self(method):
    return "self" in inspect.signature(method).parameters


@cache
def entry_points():
    """Each function, constructor and method, once, with the class whose instance it needs."""
    found = {}
    for name, member in public_objects().items():
        if inspect.isfunction(member):
            found.setdefault(member, (name, None))
        elif isinstance(member, type) and not issubclass(member, Exception) and not inspect.isabstract(member):
            if member.__name__ not in ONLY_RETURNED:
                found.setdefault(member, (name, None))
            for key, method in public_members(member).items():
                if callable(method) and key not in HOOKS:
                    found.setdefault(method, (f"{name}.{key}", member if takes_self(method) else None))
    return {name: (function, owner) for function, (name, owner) in found.items()}


def is_spoilt(name, key):
    """Matplotlib's objects have no odd values, and of the instances only chains have."""
    return key not in ("ax", "figure") and (key != "self" or name.startswith(("Chain.", "ContinuousChain.")))


def call(function, arguments):
    outcome = function(**arguments)
    if isinstance(outcome, lm.Model):
        outcome.save("made.json")
        outcome.simulate(lm.Grid(nx=4, ny=4, nz=4), rng=0, threads=1)
    repr(outcome)
    plt.close("all")


@needs_linux
@pytest.mark.parametrize("part", ["data", "chains", "site", "models", "measures", "plot", "io"])
def test_odd_arguments_give_a_result_or_a_refusal(part, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cases = {}
    for name, (function, owner) in entry_points().items():
        home = function.__module__.split(".")[1]
        if part == (home if home in ("chains", "site", "models", "measures", "plot", "io") else "data"):
            cases[name] = function, good_arguments(name, function, owner)

    def check(child):
        warnings.simplefilter("ignore")
        patience = {}
        places = [(name, key) for name, (_, given) in cases.items() for key in given if is_spoilt(name, key)]

        @settings(max_examples=settings().max_examples * len(places) // 100 + 5)
        @given(st.data())
        def one(data):
            name, key = data.draw(st.sampled_from(places))
            function, arguments = cases[name]
            if name not in patience:
                start = time.process_time()
                with child.doing(f"{name} with good arguments"):
                    call(function, arguments)
                patience[name] = 0.2 + 2 * (time.process_time() - start)
            try:
                good = BY_NAME.get(key) if arguments[key] is None else arguments[key]
                value, words = spoil_any(data.draw, good)
            except lm.InputError:
                return
            if key == "self" and type(value) is not type(good):
                return
            with child.doing(f"{name}, {key} {words}", allowed=[lm.InputError], patience=patience[name]):
                call(function, arguments | {key: value})

        one()

    run_capped(check)


@needs_linux
@pytest.mark.parametrize("name", MAKERS)
def test_an_edited_model_file_gives_a_model_or_a_refusal(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    document = json.loads(json.dumps(to_document(made(name))))

    def check(child):
        @settings(max_examples=settings().max_examples // 2)
        @given(st.data())
        def one(data):
            edited, words = spoil(data.draw, document)
            Path("edited.json").write_text(json.dumps(edited))
            with child.doing(f"{name} {words}", allowed=[lm.InputError], patience=0.5):
                call(lm.load, {"path": "edited.json"})

        one()

    run_capped(check)
