PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run test lint lint-python lint-page install kernels checked-test fresh-install constraints

run: $(VENV)/.run
	$(BIN)/leveller serve $(ARGS)

# One worker more than CI has cores, since many tests wait for servers.
test: kernels
	$(BIN)/pytest -n 3 --dist worksteal $(ARGS)

lint: lint-python lint-page

lint-page: node_modules/.package-lock.json
	npm run --silent lint

# Biome, and axe for the page's tests.
node_modules/.package-lock.json: package.json package-lock.json
	npm ci --silent --no-audit --no-fund

lint-python: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(VENV)/.dev

# Compiled once here, so that no test waits for it. Collecting garbage slows that down.
kernels: install
	$(BIN)/python -m compileall -q app leveller migrations solver worker
	$(BIN)/python -c "import gc, leveller; gc.disable(); leveller.warm_up()"

# This test compiles kernels of its own, which numba cannot cache, so CI starts it early.
checked-test: install
	$(BIN)/pytest tests/solver/kernels/test_bounds_checked.py

# The wheel in an empty environment, with nothing pinned. `lowest` needs uv.
VERSIONS ?= newest
fresh-install: install
	$(BIN)/python -m tests.fresh_install $(VERSIONS) $(ARGS)

# Moves every pin to the newest release that all supported Pythons can use. Needs uv.
constraints:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--upgrade --no-annotate --custom-compile-command "make constraints" \
		--quiet --output-file constraints.txt

# Elsewhere a pinned package has no wheel, and pip would not say so plainly.
$(BIN)/python:
	@$(PYTHON) -c "import sys; (3, 11) <= sys.version_info[:2] <= (3, 14) or sys.exit('Leveller needs Python 3.11 to 3.14: try make PYTHON=python3.12')"
	@$(PYTHON) -c "import platform, sys; (sys.platform, platform.machine()) != ('darwin', 'x86_64') or sys.exit('On a Mac, Leveller needs Apple silicon and a Python built for it. On an Intel Mac, use docker compose up')"
	$(PYTHON) -m venv $(VENV) || { rm -f $(BIN)/python; exit 1; }

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Leveller into $(VENV) ..."
	$(INSTALL) -e ".[planners]"
	@touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Leveller and its development tools into $(VENV) ..."
	$(INSTALL) -e ".[planners,dev]"
	@touch $@ $(VENV)/.run
