PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test check benchmarks

demo: .venv/.run
	$(BIN)/rio-db demo

test: .venv/.dev
	$(BIN)/pytest --numprocesses=2 $(ARGS)

check: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict rio_db cli
	$(BIN)/lint-imports --no-cache --no-logo

benchmarks: .venv/.benchmarks
	$(BIN)/python -m benchmarks.speed

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[web]'
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ .venv/.run

.venv/.benchmarks: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[benchmarks]'
	@touch $@ .venv/.dev .venv/.run
