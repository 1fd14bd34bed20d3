# Each target sets up .venv with what it needs.
PYTHON ?= python3
BIN := .venv/bin
# Most of the installed modules are never imported, so compiling them all only costs time.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable

# The modules that are imported get their bytecode cached.
# Otherwise each process that a test starts would compile Qiskit again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint docs notebooks

demo: .venv/.required
	$(BIN)/python examples/demo.py

test: .venv/.extra-test
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: .venv/.extra-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Every warning, such as a broken link or anchor, fails the build.
docs: .venv/.extra-docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --doctree-dir build/doctrees docs build/docs
	@echo "Open build/docs/index.html"

# The whole project is served, so that the notebooks' links to the manual work.
# In a container the user is often root, for whom Jupyter needs a flag.
notebooks: .venv/.extra-notebooks
	$(BIN)/jupyter lab --ServerApp.root_dir=. \
		--LabApp.default_url=/lab/tree/notebooks/1-problem-to-solution.ipynb \
		$(if $(filter 0,$(shell id -u)),--allow-root)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.required: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/.extra-%: pyproject.toml | $(BIN)/python
	$(INSTALL) ".[$*]"
	touch $@
