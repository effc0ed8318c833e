PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench soak docs

demo: .venv/installed
	$(BIN)/station run scenarios/intake.toml

test: .venv/installed-dev
	$(BIN)/python -m pytest -q -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev
	$(BIN)/python -m tests.benchmarks $(ARGS)

soak: .venv/installed-dev
	$(BIN)/python -m tests.random_networks.soak $(ARGS)

docs: .venv/installed
	$(BIN)/python -m station.scenario.reference docs/scenario-reference.md
	$(BIN)/python -m tests.report.readme_picture

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed
