"""Imports point one way. Those inside functions, and those only for type checking, count too."""

import ast
import graphlib
import re

from samples import ROOT

BASICS = {
    "aliases",
    "extras",
    "forks",
    "limits",
    "notebooks",
    "notices",
    "ranges",
    "remaps",
    "sizes",
    "thread_pool",
    "tracebacks",
}
MAY_IMPORT = {
    "kernels": set(),
    "storage": {"kernels"},
    "plans": {"kernels", "storage"},
    "planning": {"plans", "kernels"},
    "engine": {"plans", "kernels", "storage"},
    "jobs": {"planning", "engine", "plans", "kernels", "storage"},
    "transforms": {"jobs", "planning", "plans", "kernels", "storage"},
    "expressions": {"transforms", "jobs", "planning", "plans", "kernels", "storage"},
    "classic": {"transforms", "jobs", "planning", "plans", "kernels", "storage"},
    "backend": {"transforms"},
    "cli": {"transforms", "jobs", "plans", "storage"},
    "__main__": {"cli"},
}


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


TREES = {module_name(path): ast.parse(path.read_text("utf-8")) for path in (ROOT / "bigfft").rglob("*.py")}


def imported_names(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            yield from (f"{node.module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)


def imported_modules(module):
    names = (name if name in TREES else name.rpartition(".")[0] for name in imported_names(TREES[module]))
    return {name for name in names if name in TREES} - {"bigfft"}


def layer_of(module):
    return module.split(".")[1]


def test_each_layer_imports_only_those_below():
    wrong = [
        f"{module} imports {other}"
        for module in TREES.keys() - {"bigfft"}
        for other in imported_modules(module)
        if layer_of(other) not in {layer_of(module), *BASICS, *MAY_IMPORT.get(layer_of(module), ())}
    ]
    assert not wrong


def test_no_imports_go_round_in_a_circle():
    graph = {module: imported_modules(module) for module in TREES}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(TREES)


def test_no_other_fft_is_used():
    for module, tree in TREES.items():
        attributes = [ast.unparse(node) for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
        names = [*imported_names(tree), *attributes]
        assert not any(re.match(r"(np|numpy|scipy)\.fft|ducc0|pyfftw", name) for name in names), module
