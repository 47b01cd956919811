"""Imports point one way, in no cycle and at no other package's private names, and `--help` imports nothing heavy."""

import ast
import subprocess
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import lithomarkov

PACKAGE = Path(lithomarkov.__file__).parent
REFERENCE = Path(__file__).parents[1] / "reference" / "lithomarkov_reference"
# A part may import itself and those of lower rank. The modules at the top level have rank 0.
LAYERS = ["wells", "grids", "ensembles", "chains", "site", "models", "measures", "io plot", "report compat", "cli"]
RANKS = {part: rank for rank, layer in enumerate(LAYERS, 1) for part in layer.split()}
METHODS = {"annealing", "coupled", "field", "mesh"}


def imports_of(tree, package):
    """Every name that `tree` imports, also inside a function or for type checking, with its line."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, node.lineno) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((f"{module}.{alias.name}", node.lineno) for alias in node.names)


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def is_within(package, outer):
    return f"{package}.".startswith(f"{outer}.")


class Sources:
    """The package's files, each with the text in `added` at its end."""

    def __init__(self, added=()):
        texts = {path.relative_to(PACKAGE).as_posix(): path.read_text("utf-8") for path in PACKAGE.rglob("*.py")}
        del texts["__main__.py"]
        for file, text in dict(added).items():
            texts[file] = f"{texts.get(file, '')}\n{text}"
        self.trees, self.packages = {}, {}
        for file, text in texts.items():
            *folders, stem = "lithomarkov", *file.removesuffix(".py").split("/")
            module = ".".join(folders if stem == "__init__" else [*folders, stem])
            self.trees[module], self.packages[module] = ast.parse(text), ".".join(folders)
        # A name that a package imports on first use stands for the place that its stub gives.
        self.lazy = {}
        for stub in PACKAGE.rglob("__init__.pyi"):
            if (package := ".".join(stub.relative_to(PACKAGE.parent).parent.parts)) in self.trees:
                for name, _ in imports_of(ast.parse(stub.read_text("utf-8")), package):
                    self.lazy[f"{package}.{name.rpartition('.')[2]}"] = name

    def imports(self):
        """(module, a dotted name that it imports from the package, the module that holds that name)."""
        for module, tree in self.trees.items():
            for name, _ in imports_of(tree, self.packages[module]):
                if is_within(name, "lithomarkov"):
                    while self.lazy.get(name, name) != name:
                        name = self.lazy[name]
                    home = name
                    while home not in self.trees:
                        home = home.rpartition(".")[0]
                    yield module, name, home

    def upward(self):
        def part(module, depth=1):
            return [*module.split("."), "", ""][depth]

        def method(module):
            return part(module, 2) if part(module) == "models" and part(module, 2) in METHODS else None

        return [
            f"{module} imports {name}"
            for module, name, home in self.imports()
            if (part(home) != part(module) and RANKS.get(part(home), -1) >= RANKS.get(part(module), 0))
            or (method(module) and method(home) not in (None, method(module)))
        ]

    def cycle(self):
        graph = defaultdict(set)
        for module, _, home in self.imports():
            graph[module].add(home)
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as error:
            return error.args[1]
        return []

    def trespasses(self):
        """A private name belongs to the folder that defines it, and to the folders within that one."""
        found = [
            f"{module} imports {name}"
            for module, name, home in self.imports()
            if any(map(is_private, name.split("."))) and not is_within(self.packages[module], self.packages[home])
        ]
        owners, uses = defaultdict(set), []
        for module, tree in self.trees.items():
            for node in ast.walk(tree):
                if isinstance(node, ast.FunctionDef | ast.ClassDef):
                    owners[node.name].add(self.packages[module])
                elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                    owners[node.id].add(self.packages[module])
                elif isinstance(node, ast.Attribute) and is_private(node.attr):
                    if ast.unparse(node.value) not in ("self", "cls", "super()"):
                        uses.append((module, node))
                    elif isinstance(node.ctx, ast.Store):
                        owners[node.attr].add(self.packages[module])
        return found + [
            f"{module} uses {ast.unparse(node)}"
            for module, node in uses
            if not any(is_within(self.packages[module], owner) for owner in owners[node.attr])
        ]


@pytest.fixture(scope="module")
def sources():
    return Sources()


def test_imports_point_one_way(sources):
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(RANKS), "give each new part a rank"
    assert not sources.upward()


def test_imports_form_no_cycle(sources):
    assert not sources.cycle()


def test_no_package_reaches_for_anothers_private_names(sources):
    assert not sources.trespasses()


@pytest.mark.parametrize(
    ("check", "file", "text"),
    [
        ("upward", "models/field/model.py", "from ...io import read"),
        ("upward", "io/text.py", "def late():\n    from .. import plot"),
        ("upward", "labels.py", "import lithomarkov.chains"),
        ("upward", "chains/flux.py", "from .. import MarkovField"),
        ("upward", "models/coupled/model.py", "from ..field.options import Options"),
        ("cycle", "grids/bounds.py", "def late():\n    from .grid import Grid"),
        ("cycle", "site/trend.py", "if TYPE_CHECKING:\n    from .smoothed_trend import Scales"),
        ("cycle", "chains/flux.py", "from . import Chain"),
        ("trespasses", "report/page.py", "from ..grids.hard_data import _thickest"),
        ("trespasses", "cli/fit.py", "from ..io._packed import anything"),
        ("trespasses", "models/field/model.py", "trend._typical()"),
    ],
)
def test_a_wrong_import_is_seen(check, file, text):
    assert getattr(Sources({file: text}), check)()


def test_the_oracle_needs_only_the_standard_library():
    files = list(REFERENCE.rglob("*.py"))
    used = {
        name.partition(".")[0]
        for path in files
        for name, _ in imports_of(
            ast.parse(path.read_text("utf-8")), ".".join(path.relative_to(REFERENCE.parent).parent.parts)
        )
    }
    assert files and used - set(sys.stdlib_module_names) <= {REFERENCE.name}


def test_help_imports_nothing_heavy():
    script = "import sys; from lithomarkov.cli import main; main(['-h'], standalone_mode=False); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "simulate" in printed and "click" in printed
    assert not {"numpy", "pandas", "xarray", "scipy", "matplotlib", "rich"} & set(printed.splitlines()[-1].split())
