PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --only-binary :all:

.PHONY: demo test lint proofs

demo: $(VENV)/.runtime
	$(BIN)/driftproof bound examples/joint.toml

test: $(VENV)/.test
	$(BIN)/pytest -q -n auto

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

proofs: $(VENV)/.runtime
	$(BIN)/driftproof prove proofs

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	$(BIN)/python -m compileall -q verify
	touch $@

# The tools are pinned, so that a new release of one cannot fail an old commit.
$(VENV)/.test: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --constraint constraints.txt --editable ".[test]"
	$(BIN)/python -m compileall -q verify
	touch $@ $(VENV)/.runtime
