PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-minimum lint benchmark

demo: .venv/installed
	$(BIN)/pra clear auction_cases/full_size

test: .venv/installed-test
	$(BIN)/python -m pytest -n auto

# The same tests, with every declared dependency at the lowest version that pyproject.toml allows.
test-minimum: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/minimum
	$(BIN)/uv pip install --quiet --python .venv/minimum --resolution lowest-direct --editable ".[test]"
	.venv/minimum/bin/python -m pytest -n auto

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
