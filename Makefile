PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: install demo test lint test-core test-erp schemas bench

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

$(INSTALLED)-dev: $(INSTALLED)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

$(INSTALLED)-bench: $(INSTALLED)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[bench]'
	touch $@

demo: $(INSTALLED)
	$(BIN)/erpplan demo

test: lint test-core

lint: $(INSTALLED)-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test-core: $(INSTALLED)-dev
	$(BIN)/erpplan plugins --compile
	$(BIN)/pytest --numprocesses 2 -m 'not erp'

test-erp: $(INSTALLED)-dev
	$(BIN)/pytest -m erp

schemas: $(INSTALLED)-dev
	$(BIN)/python -m schemas.generator

# ARGS may hold patterns such as clsp-*, which are not for the shell to expand.
bench: $(INSTALLED)-bench
	$(BIN)/erpplan plugins --compile
	set -f; $(BIN)/python -m benchmarks.figures $(if $(DATA),--data "$(DATA)") $(ARGS)
