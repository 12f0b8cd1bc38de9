PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet -c deployment/constraints.txt -e

# The tests start many processes, and each would compile the product again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint check faults bench

demo: .venv/.product
	$(BIN)/pmf demo

test: .venv/.tools
	$(BIN)/pytest -n 2

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

check: lint test

faults: .venv/.tools
	PMF_TEST_KILLS=50 $(BIN)/pytest -s tests/results/test_kills*.py tests/results/test_faults.py

bench: .venv/.tools
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("pmf needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml deployment/constraints.txt | $(BIN)/python
	@echo "Installing pmf into .venv, which takes a few minutes the first time."
	$(INSTALL) .
	@touch $@

.venv/.tools: pyproject.toml deployment/constraints.txt | $(BIN)/python
	@echo "Installing pmf and its test tools into .venv, which takes a few minutes the first time."
	$(INSTALL) '.[dev]'
	@touch $@ .venv/.product
