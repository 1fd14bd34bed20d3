"""The manual's code runs, its links lead somewhere, and it lists the public interface."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

import cbqs_circuits as cbqs

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PACKAGES = [cbqs, cbqs.arithmetic, cbqs.plots, cbqs.problems]


def code_of(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if code_of(page)], ids=lambda page: page.name
)
def test_the_code_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("Agg")
    namespace = {"__name__": "__main__"}
    exec(compile("\n".join(code_of(page)), page.name, "exec"), namespace)
    pyplot.close("all")
    assert len(namespace) > 2


def test_every_link_leads_to_a_file_and_every_page_is_linked():
    linked = {
        (page.parent / target).resolve()
        for page in PAGES
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    }
    assert [path for path in linked if not path.exists()] == []
    assert {page.resolve() for page in PAGES[1:]} <= linked


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.__name__)
def test_nothing_is_public_by_accident(package):
    assert sorted(name for name in dir(package) if name[0] != "_") == sorted(package.__all__)
    listed = set(re.findall(r"`(\w+)", (ROOT / "docs/reference/api.md").read_text("utf-8")))
    assert set(package.__all__) <= listed
    assert all(getattr(package, name).__doc__ for name in package.__all__)
    modules = {path.stem for path in Path(package.__file__).parent.iterdir()} - {"py"}
    assert {name for name in modules if name[0] != "_"} <= set(package.__all__)


def test_type_checkers_see_the_same_names():
    stub = ast.parse(Path(cbqs.__file__).with_suffix(".pyi").read_text("utf-8"))
    imports = [node for node in stub.body if isinstance(node, ast.ImportFrom)]
    assert sorted(alias.asname for node in imports for alias in node.names) == cbqs.__all__


def test_modelling_starts_neither_qiskit_nor_numba():
    code = "import sys, cbqs_circuits as c; c.problems.paper_benchmark(3); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numpy" in loaded and not {"qiskit", "numba"} & set(loaded)
