"""Imports point one way, and `--help` imports nothing heavy."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import lithomarkov

PACKAGE = Path(lithomarkov.__file__).parent
REFERENCE = Path(__file__).parents[1] / "reference" / "lithomarkov_reference"
# A part may import itself and those of lower rank. The modules at the top level have rank 0.
RANKS = {"store": 1, "chains": 1, "models": 2, "measures": 3, "io": 4, "plot": 4, "report": 5, "cli": 6}


def imports_of(source, package):
    """Every name that `source` imports, also inside a function or for type checking, with its line."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from ((alias.name, node.lineno) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((f"{module}.{alias.name}", node.lineno) for alias in node.names)


def part_of(name):
    """The part that holds a dotted name, looking through the names that the package itself exports."""
    part = [*name.split("."), ""][1]
    if part in lithomarkov.__all__ and part not in RANKS:
        part = getattr(getattr(lithomarkov, part), "__module__", ".").split(".")[1]
    return part if part in RANKS else "top level"


def wrong_imports(source, package):
    own = part_of(package)
    return [
        f"line {line} imports {name}"
        for name, line in imports_of(source, package)
        if name.startswith("lithomarkov.")
        and (part := part_of(name)) not in (own, "top level")
        and RANKS[part] >= RANKS.get(own, 0)
    ]


def test_imports_point_one_way():
    folders = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert folders <= set(RANKS), "give each new part a rank"
    wrong = {
        str(path.relative_to(PACKAGE)): found
        for path in PACKAGE.rglob("*.py")
        if path.name != "__main__.py"
        and (found := wrong_imports(path.read_text("utf-8"), ".".join(path.relative_to(PACKAGE.parent).parent.parts)))
    }
    assert not wrong


@pytest.mark.parametrize(
    ("source", "package"),
    [
        ("from ...io import read", "lithomarkov.models.field"),
        ("def late():\n    from .. import plot", "lithomarkov.io"),
        ("import lithomarkov.chains", "lithomarkov"),
        ("from .. import MarkovField", "lithomarkov.chains"),
    ],
)
def test_a_wrong_import_is_seen(source, package):
    assert wrong_imports(source, package)


def test_the_oracle_needs_only_the_standard_library():
    files = list(REFERENCE.rglob("*.py"))
    used = {
        name.partition(".")[0]
        for path in files
        for name, _ in imports_of(path.read_text("utf-8"), ".".join(path.relative_to(REFERENCE.parent).parent.parts))
    }
    assert files and used - set(sys.stdlib_module_names) <= {REFERENCE.name}


def test_help_imports_nothing_heavy():
    script = "import sys; from lithomarkov.cli import main; main(['-h'], standalone_mode=False); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "simulate" in printed and "click" in printed
    assert not {"numpy", "pandas", "xarray", "scipy", "matplotlib", "rich"} & set(printed.splitlines()[-1].split())
