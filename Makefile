PYTHON ?= python3
BIN := .venv/bin
MINIMUM := .venv/minimum

.PHONY: demo page test test-minimum test-windows lint benchmark

demo: .venv/installed
	$(BIN)/pra clear auction_cases/full_size

page: .venv/installed-web
	$(BIN)/pra serve auction_cases/made_up_posting

test: .venv/installed-test
	$(BIN)/python -m pytest -n auto --dist worksteal

# The same tests, with every declared dependency at the lowest version that pyproject.toml allows.
test-minimum: | $(BIN)/python
	$(PYTHON) -m venv --clear $(MINIMUM)
	grep -oE '"[A-Za-z0-9_-]+>=[0-9.]+' pyproject.toml | sed 's/"//; s/>=/==/' > $(MINIMUM)/pins.txt
	$(MINIMUM)/bin/python -m pip install --quiet --disable-pip-version-check -c $(MINIMUM)/pins.txt --editable ".[test]"
	$(MINIMUM)/bin/python -m pytest -n auto --dist worksteal

# The same tests on Windows' own Python, under Wine. It is too slow for .ci/run.
test-windows:
	windows/test_under_wine.sh -n 2

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/installed-test .venv/installed-benchmark
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
