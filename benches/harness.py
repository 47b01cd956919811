"""What the benchmarks share. Each `bench_*.py` has a function `rows`, whose results `run.py` prints as one table."""

import importlib.util
import re
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from types import ModuleType

import numpy as np

SHARED = Path(__file__).parents[2] / "shared"


@dataclass(frozen=True)
class Row:
    method: str
    case: str
    cells: int  # Over all realizations.
    seconds: float
    beside: str = ""  # What it is compared with, timed in the same run.
    ratio: float | None = None  # How many times faster than that.
    quality: str = ""
    megabytes: float | None = None


def timed(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest wall time of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_megabytes(work: Callable[..., object], *arguments: object) -> tuple[float, float]:
    """The seconds that `work` takes in a new process, and that process's peak memory, interpreter included."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(_measured, work, *arguments).result()


def _measured(work: Callable[..., object], *arguments: object) -> tuple[float, float]:
    warnings.simplefilter("ignore")
    importlib.import_module("lithomarkov.models.runner.run")
    seconds = timed(lambda: work(*arguments), repeats=1)
    # The peak of `getrusage` would carry over from the parent.
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return seconds, int(peak[1]) * 1024 / 1e6 if peak else float("nan")


def numpy_seconds(cells: int, facies: int) -> float:
    """How long NumPy takes to draw as many independent cells."""
    shares = np.full(facies, 1 / facies)
    return timed(lambda: np.random.default_rng(0).choice(facies, cells, p=shares))


def yardstick() -> ModuleType | None:
    """The shared cases and measures, or None where `../shared` is absent and a synthetic case must serve."""
    spec = importlib.util.spec_from_file_location("yardstick", SHARED / "yardstick.py")
    if spec is None or spec.loader is None or not (SHARED / "data").is_dir():
        return None
    module = sys.modules["yardstick"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
