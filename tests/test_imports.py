"""No module imports itself by way of others, even inside a function or only for its types."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def imports_in(source, package, modules):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) + 1 - node.level] if node.level else ()
            parent = ".".join(filter(None, (*above, node.module)))
            for alias in node.names:
                yield f"{parent}.{alias.name}" if f"{parent}.{alias.name}" in modules else parent


def a_cycle_in(root, folders):
    paths = [path.relative_to(root) for folder in folders for path in (root / folder).rglob("*.py")]
    modules = {".".join(path.with_suffix("").parts).removesuffix(".__init__"): path for path in paths}
    assert modules
    graph = {
        name: set(imports_in((root / path).read_bytes(), path.parent.parts, modules))
        for name, path in modules.items()
    }
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_there_is_no_import_cycle():
    cycle = a_cycle_in(ROOT, ["referral_core", "pages", "benchmarks"])
    assert not cycle, " imports ".join(cycle)


@pytest.mark.parametrize(
    "way_back", ["import top.a", "from top import a", "from .a import x", "def f():\n from top.a import x"]
)
def test_a_cycle_is_found_however_it_is_written(tmp_path, way_back):
    (tmp_path / "top").mkdir()
    (tmp_path / "top" / "a.py").write_text("from top.b import y")
    (tmp_path / "top" / "b.py").write_text(way_back)
    assert set(a_cycle_in(tmp_path, ["top"])) == {"top.a", "top.b"}
