"""Arguments with which each public function works, by their names."""

import inspect
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import lithomarkov as lm
from layered_site import drilled, layered
from small_site import AXES, CHAIN, FACIES, IMAGE, LOGS, MAKERS, WELLS, made
from toy_model import Toy

GRID = lm.Grid(nx=13, ny=12, nz=8)
COUNTS = np.array([[30, 4, 6], [5, 20, 3], [6, 4, 25]])
LENGTHS = [3.0, 2.5, 2.5]
LINE = np.array([[0.5, 0.5], [12.5, 0.5]])
POINTS = {"x": np.array([1.0, 2.5]), "y": np.array([1.0, 3.5]), "z": np.array([2.0, 4.5])}
DATA = np.where(np.arange(13) % 6, lm.MISSING, IMAGE.facies.values[0, :, :12, :13]).astype(np.uint8)
SHARES = np.array([[0.5, 0.3, 0.2], [0.1, 0.2, 0.7]])
LOCAL = np.full((3, *GRID.shape), 1 / 3)
HISTOGRAM = {1: 0.5, 2: 0.1, 16: 0.4}
TRIPLES = COUNTS[:, :, None] * COUNTS

# For arguments that are required, and for those that are None by default.
BY_NAME = {
    **dict.fromkeys(["result", "image", "target", "ensembles", "reference"], IMAGE),
    **dict.fromkeys(["counts", "other", "frequencies"], COUNTS),
    **dict.fromkeys(["mean_lengths", "deposition_rates", "factors", "permeability"], LENGTHS),
    **dict.fromkeys(["wells", "source"], WELLS),
    **dict.fromkeys(["step", "lag", "dx", "dy", "dz", "within", "spacing", "azimuth"], 1.0),
    **dict.fromkeys(["nx", "n", "length", "rng", "threads", "lags"], 2),
    **POINTS,
    "active": np.ones((1, 1, 2), bool),
    "along": LINE,
    "background": "clay",
    "data": DATA,
    "elevations": np.ones((12, 13)),
    "facies": FACIES,
    "grid": GRID,
    "intervals": LOGS,
    "lateral_lengths": 4.0,
    "line": LINE,
    "matrix": CHAIN.at(1).matrix,
    "names": WELLS.names[:3],
    "out": "out.nc",
    "outline": np.array([[0.0, 0], [13, 0], [0, 12]]),
    "path": "written.nc",
    "picks": pd.DataFrame({"well": WELLS.names[:3], "unit": "upper", "base": 4.0}),
    "points": np.column_stack(list(POINTS.values())),
    "probabilities": CHAIN.embedded,
    "properties": {"k": dict(zip(FACIES, LENGTHS, strict=True))},
    "proportions": CHAIN.proportions,
    "rates": CHAIN.rates,
    "surfaces": [3.0],
    "through": "sand",
    "vertical": CHAIN,
    "window": (1, 2, 2),
}


def stored(name):
    path = Path(name)
    if path.suffix == ".json":
        made("MarkovField").save(path)
    elif path.suffix == ".out":
        lm.io.write_histogram(HISTOGRAM, path)
    elif path.suffix == ".geojson":
        path.write_text('{"type": "Polygon", "coordinates": [[[0, 0], [13, 0], [0, 12], [0, 0]]]}')
    elif path.suffix == ".txt":
        path.write_text("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2\n3 4\n")
    else:
        lm.write(IMAGE, path)
    return name


@cache
def validated():
    return {"validation": lm.cross_validate(made("MarkovField"), WELLS, folds=2)}


def in_time():
    return lm.MarkovAnnealing(**AXES, deposition_rates=LENGTHS)


# For the functions whose names end so.
BY_FUNCTION = {
    ".save": lambda: {"path": "saved.json"},
    ".transiogram": lambda: {"lags": np.array([0, 1, 2])},
    "ContinuousChain.from_background": lambda: {"facies": FACIES},
    "ContinuousChain.from_transiogram": lambda: {"measured": instance_of(lm.chains.Transiogram)},
    "CoupledChain": lambda: AXES,
    "MarkovAnnealing": lambda: AXES,
    "MarkovAnnealing.in_time": lambda: {"self": in_time()},
    "MarkovAnnealing.to_thickness": lambda: {"self": in_time()},
    "MarkovField": lambda: dict.fromkeys("xyz", CHAIN),
    "SoftData.at_points": lambda: {"probabilities": SHARES, "facies": FACIES},
    "SoftData.in_cells": lambda: {"probabilities": LOCAL, "facies": FACIES},
    "Strata.fit": lambda: {"units": 2, "picks": None},
    "Trend.from_array": lambda: {"proportions": LOCAL, "facies": FACIES},
    "Trend.from_curve": lambda: {"proportions": SHARES, "facies": FACIES},
    "Zones": lambda: {"models": [made("MarkovField"), made("CoupledChain")]},
    "cross_validate": lambda: {"model": made("MarkovField"), "folds": 2},
    "read_histogram": lambda: {"path": stored("histogram.out")},
    "write_histogram": lambda: {"histogram": HISTOGRAM, "path": "written.out"},
    "SecondOrderChain": lambda: {"probabilities": TRIPLES / TRIPLES.sum(axis=2, keepdims=True)},
    "SecondOrderChain.from_counts": lambda: {"counts": TRIPLES},
    "connection_probability": lambda: {"first": "W0-0", "second": (3.5, 4.5, 2.5), "wells": WELLS},
    "homogeneity_test": lambda: {"groups": [COUNTS, COUNTS.T]},
    "load": lambda: {"path": stored("model.json")},
    "maps": lambda: {"result": layered(), "of": "sand", "unit": "alluvium"},
    "surfaces": lambda: {"result": layered()},
    "mean_absolute_difference": lambda: {"first": CHAIN.at(1), "second": CHAIN.at(1).reversed()},
    "plot.measure": lambda: {"measured": lm.measures.transiograms(IMAGE)},
    "plot.analysis": lambda: {"found": instance_of(lm.chains.Analysis)},
    "plot.matrix": lambda: {"values": COUNTS},
    "plot.transiograms": lambda: {"model": CHAIN},
    "plot.trajectory": lambda: {"result": made("MarkovAnnealing").simulate(lm.Grid(nx=9, nz=9), rng=0)},
    "plot.confusion": validated,
    "plot.reliability": validated,
    "plot.entropy": lambda: {"y": 2.0},
    "plot.probability": lambda: {"facies": "sand", "y": 2.0},
    "plot.section_sheet": lambda: {"result": layered(), "wells": drilled(layered(), [(1, 1), (5, 9)])},
    "plot.map_sheet": lambda: {"result": layered(), "of": "sand"},
    "where_to_drill": lambda: {"result": layered(), "of": "sand", "holes": 2},
    "plot.section": lambda: {"y": 2.0},
    "read": lambda: {"path": stored("stored.nc")},
    "read_image": lambda: {"path": stored("stored.gslib")},
    "read_outline": lambda: {"path": stored("outline.geojson")},
    "read_surface": lambda: {"path": stored("surface.txt")},
    "read_wells": lambda: {"source": LOGS, "vertical": "elevation"},
    "register": lambda: {"method": "toy", "kind": Toy},
    "second_order_scan": lambda: {"succession": instance_of(lm.chains.Succession), "lags": 2},
    "second_order_test": lambda: {"counts": TRIPLES},
    "walther_check": lambda: {"vertical": COUNTS, "lateral": COUNTS.T, "pairs": 100},
    "write_report": lambda: {"path": "report.html", "result": IMAGE.isel(z=[0])},
}


@cache
def instance_of(kind):
    if issubclass(kind, lm.Model):
        return next(made(name) for name in MAKERS if name.partition(".")[0] == kind.__name__)
    return {
        "Analysis": lambda: lm.chains.analyze(WELLS),
        "Chain": lambda: CHAIN.at(1),
        "Comparison": lambda: lm.compare(IMAGE),
        "ContinuousChain": lambda: CHAIN,
        "Grid": lambda: GRID,
        "SecondOrderChain": lambda: kind.fit(WELLS),
        "Succession": lambda: kind(WELLS),
        "Transiogram": lambda: lm.chains.measure_transiogram(WELLS, lags=3),
        "Trend": lambda: kind.from_curve(POINTS["z"], SHARES, facies=FACIES),
        "Validation": lambda: validated()["validation"],
        "Wells": lambda: WELLS,
    }[kind.__name__]()


def good_arguments(name, function, owner):
    special = next((make() for ending, make in BY_FUNCTION.items() if name.endswith(ending)), {})
    arguments = {"self": instance_of(owner)} if owner else {}
    for key, parameter in inspect.signature(function).parameters.items():
        if key not in (*special, *arguments) and parameter.kind is not parameter.VAR_KEYWORD:
            required = parameter.default is parameter.empty
            assert key in BY_NAME or not required, f"give {name} an example of {key} in tests/good_arguments.py"
            arguments[key] = BY_NAME[key] if required else parameter.default
    return arguments | special
