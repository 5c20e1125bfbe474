PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
FLOORS := $(VENV)/floors
PIP_INSTALL := -m pip install --quiet --disable-pip-version-check --only-binary :all:
INSTALL := $(BIN)/python $(PIP_INSTALL)

.PHONY: demo test test-slow test-installed lint proofs rocq floors

demo: $(VENV)/.runtime
	$(BIN)/driftproof bound examples/joint.toml

test: $(VENV)/.test
	$(BIN)/pytest -q -n auto -m "not slow and not rocq"

test-slow: $(VENV)/.test
	$(BIN)/pytest -q -n auto -m "slow and not rocq"

# An editable install hides faults, so this uses the wheel from a user's project, away from the checkout.
test-installed:
	scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT && unset PYTHONPATH && \
	$(PYTHON) -m venv "$$scratch/env" && \
	"$$scratch/env/bin/python" -m pip wheel --quiet --no-deps --wheel-dir "$$scratch" . && \
	"$$scratch/env/bin/python" $(PIP_INSTALL) --no-compile --constraint constraints.txt "$$scratch"/*.whl pytest && \
	cp -R .ci/project "$$scratch" && cd "$$scratch/project" && ../env/bin/pytest -q

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

proofs: $(VENV)/.runtime
	$(BIN)/driftproof prove proofs

rocq: $(VENV)/.test
	$(BIN)/pytest -q -n auto -m rocq --no-skips -rsxfE

# The oldest versions that pyproject.toml allows. pandapower needs a newer NumPy than the rest does, so it
# goes first, beside whatever pip picks for it. It is imported, because its test skips if that fails.
floors:
	$(PYTHON) -m venv --clear $(FLOORS)
	$(FLOORS)/bin/python $(PIP_INSTALL) --constraint constraints.txt --editable ".[test]" $(shell grep ^pandapower floors.txt)
	$(FLOORS)/bin/python -c "import pandapower"
	$(FLOORS)/bin/pytest -q tests/simulation -k microgrid
	$(FLOORS)/bin/python -m pip uninstall --quiet --yes pandapower pandas
	$(FLOORS)/bin/python $(PIP_INSTALL) --constraint floors.txt --editable ".[dask]"
	$(FLOORS)/bin/driftproof prove proofs
	$(FLOORS)/bin/pytest -q -n auto

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

# The tools are pinned, so that a new release of one cannot fail an old commit.
$(VENV)/.test: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --constraint constraints.txt --editable ".[test]"
	touch $@ $(VENV)/.runtime
