import importlib.util
import os
import sys
from collections import defaultdict
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(__file__).parents[2] / "shared"

os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=100)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--crosscheck", action="store_true", help="larger samples, and a table of the oracle tests")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data beside the project. Tests that ask for it skip where it is absent."""
    if not (SHARED / "data").is_dir():
        pytest.skip("../shared is absent")
    return SHARED


@pytest.fixture(scope="session")
def yardstick(shared):
    spec = importlib.util.spec_from_file_location("yardstick", shared / "yardstick.py")
    module = sys.modules["yardstick"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class Crosscheck:
    """Judges and records comparisons with the oracle."""

    LEVEL = 1e-4

    def __init__(self, request):
        self._scale = 5 if request.config.getoption("--crosscheck") else 1
        self._record = lambda *row: request.node.user_properties.append(("crosscheck", list(row)))

    def samples(self, count):
        return count * self._scale

    def exact(self, algorithm, test):
        """Names the row of a test that makes its own exact assertions."""
        self._record(algorithm, test, "exact", None)

    def agrees(self, algorithm, test, pvalue):
        self._record(algorithm, test, "in distribution", float(pvalue))
        assert pvalue > self.LEVEL, f"{algorithm} differs from the oracle: {test}"

    def rejects(self, algorithm, test, pvalue):
        self._record(algorithm, test, "power", float(pvalue))
        assert pvalue < self.LEVEL, f"a wrong {algorithm} went unnoticed: {test}"


@pytest.fixture
def crosscheck(request):
    return Crosscheck(request)


def pytest_terminal_summary(terminalreporter, config):
    if not config.getoption("--crosscheck"):
        return
    rows = defaultdict(list)
    for outcome in ("passed", "failed"):
        for report in terminalreporter.stats.get(outcome, []):
            for algorithm, test, kind, pvalue in (row for name, row in report.user_properties if name == "crosscheck"):
                rows[algorithm, kind, test, outcome].append(pvalue)
    terminalreporter.write_line("\n| Algorithm | Kind | Test | Cases | Worst p-value | Outcome |\n" + "|---" * 6 + "|")
    for (algorithm, kind, test, outcome), pvalues in sorted(rows.items()):
        worst = "" if kind == "exact" else f"{(max if kind == 'power' else min)(pvalues):.2g}"
        terminalreporter.write_line(f"| {algorithm} | {kind} | {test} | {len(pvalues)} | {worst} | {outcome} |")
