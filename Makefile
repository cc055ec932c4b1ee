PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest
PARALLEL := --numprocesses=2 --dist=worksteal
# The tests start Python many times, so modules are compiled on first use, and kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test check test-lowest lint pytest pytest-quick bench pictures tables

run: .venv/.run
	$(BIN)/splineviz

test: .venv/.dev
	$(MAKE) --no-print-directory --jobs=2 lint pytest

check: .venv/.dev
	$(MAKE) --no-print-directory --jobs=2 lint pytest-quick

test-lowest: $(LOWEST)/.dev
	$(LOWEST)/bin/pytest $(PARALLEL)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/biome lint --error-on-warnings --no-errors-on-unmatched assets/js
	$(BIN)/mypy
	$(BIN)/lint-imports

pytest: .venv/.dev
	$(BIN)/pytest $(PARALLEL) --durations=10

pytest-quick: .venv/.dev
	$(BIN)/pytest $(PARALLEL) --quiet --ignore=tests/browser -m "not slow"

bench: .venv/.dev
	$(BIN)/python -m benchmarks

pictures: .venv/.dev
	$(BIN)/python -m docs.make_pictures

tables: .venv/.dev
	$(BIN)/python -m docs.make_tables

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	touch $@ .venv/.run

$(LOWEST)/.dev: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --no-compile --constraint $(LOWEST)/constraints.txt --editable ".[dev]"
	touch $@
