PYTHON ?= python3
BIN := .venv/bin
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test check benchmarks

demo: .venv/.web
	$(BIN)/rio-db demo

test: .venv/.test
	$(BIN)/pytest --numprocesses=2 --dist=worksteal $(ARGS)

check: .venv/.check
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict rio_db cli
	$(BIN)/lint-imports --no-cache --no-logo

benchmarks: .venv/.benchmarks
	$(BIN)/python -m benchmarks.speed

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Each target installs only the extra that it needs. Python compiles what it imports, which is far from all.
.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --no-compile --editable '.[$*]'
	@touch $@
