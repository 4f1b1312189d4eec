"""The shape of the package: its layers, its exports and its build."""

import ast
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest

import pgcompile as pg

PACKAGE = Path(__file__).parents[1] / "pgcompile"
LAYERS = {
    "_base": 0,
    "formula": 1,
    "circuit": 2,
    "compiler": 3,
    "system": 4,
    "logic": 5,
    "network": 6,
    "approximate": 7,
    "paths": 7,
    "plot": 8,
    "cli": 9,
}
SOURCES = [
    path.relative_to(PACKAGE)
    for path in sorted(PACKAGE.rglob("*.py"))
    if path not in (PACKAGE / "__init__.py", PACKAGE / "__main__.py")
]


def imports(source):
    """Each imported module as its dotted parts, kernels' cimports included."""
    for node in ast.walk(ast.parse((PACKAGE / source).read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            parts = node.module.removeprefix("cython.cimports.").split(".")
            for alias in node.names:
                path = PACKAGE.parent.joinpath(*parts, alias.name)
                is_module = path.is_dir() or path.with_suffix(".py").is_file()
                yield [*parts, alias.name] if is_module else parts
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)


def test_imports_go_one_way():
    wrong = []
    for source in SOURCES:
        home = source.parts[0]
        for top, package, *_ in ([*module, ""] for module in imports(source)):
            above = package != home and LAYERS.get(package, -1) >= LAYERS.get(home, 0)
            labels = top == "networkx" and LAYERS.get(home, 0) < LAYERS["network"]
            if (top == "pgcompile" and above) or labels:
                wrong.append(f"{source} imports {top}.{package}")
    assert not wrong


def test_no_modules_import_each_other_in_a_circle():
    graph = nx.DiGraph()
    for source in SOURCES:
        name = ".".join(["pgcompile", *source.with_suffix("").parts]).removesuffix(".__init__")
        graph.add_edges_from((name, ".".join(module)) for module in imports(source))
    assert graph.has_edge("pgcompile.cli.arguments", "pgcompile.cli.values")
    assert not [part for part in nx.strongly_connected_components(graph) if len(part) > 1]


def test_no_folders_import_each_other_in_a_circle():
    """An import counts between the two entries of the folder in which its paths part."""
    graph = nx.DiGraph()
    for source in SOURCES:
        home = ["pgcompile", *source.with_suffix("").parts]
        for module in imports(source):
            depth = 1 + sum(home[: end + 1] == module[: end + 1] for end in range(len(home)))
            if depth > 1:
                graph.add_edge(".".join(home[:depth]), ".".join(module[:depth]))
    assert graph.has_edge("pgcompile.circuit.queries", "pgcompile.circuit.passes")
    assert not [part for part in nx.strongly_connected_components(graph) if len(part) > 1]


def test_no_folder_has_more_than_fifteen_modules():
    modules = {path.with_suffix("") for kind in ("*.py", "*.pxd") for path in PACKAGE.rglob(kind)}
    counts = Counter(module.parent for module in modules if module.name != "__init__")
    assert not {folder: count for folder, count in counts.items() if count > 15}


def test_no_two_classes_share_a_name():
    trees = (ast.parse((PACKAGE / source).read_text("utf-8")) for source in SOURCES)
    names = Counter(node.name for tree in trees for node in tree.body if type(node) is ast.ClassDef)
    assert names["System"] == max(names.values()) == 1


def test_the_upper_layers_read_no_private_attribute_of_a_lower_one():
    def private(source, owner):
        nodes = ast.walk(ast.parse((PACKAGE / source).read_text("utf-8")))
        found = (node for node in nodes if isinstance(node, ast.Attribute))
        return {n.attr for n in found if re.match("_[a-z]", n.attr) and owner(ast.unparse(n.value))}

    upper = [source for source in SOURCES if LAYERS.get(source.parts[0], 0) > LAYERS["network"]]
    for source in upper:
        foreign = private(source, lambda name: name not in ("self", "super()"))
        own = private(source, lambda name: name == "self")
        assert foreign <= own | {"_asdict", "_replace"}, source


def test_type_checkers_see_every_export():
    tree = ast.parse((PACKAGE / "__init__.pyi").read_text("utf-8"))
    imported = {
        alias.name
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    assert {*pg.__all__, "plot"} == imported


@pytest.mark.parametrize("name", pg.__all__)
def test_an_export_exists_and_is_documented(name):
    assert getattr(pg, name).__doc__


def test_counting_models_does_not_import_the_graph_libraries():
    code = "import sys, pgcompile; pgcompile.compile_formula([[1]]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"networkx", "scipy", "pandas", "matplotlib"} & set(done.stdout.split())


def test_an_unbuilt_checkout_says_what_to_run(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "pgcompile", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    done = subprocess.run(
        [sys.executable, "-c", "import pgcompile"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode
    assert "pip install -e ." in done.stderr
