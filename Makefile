PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
# Stealing keeps neighbouring tests, which share trials and fixtures, on one worker, and still ends both together.
PYTEST := $(BIN)/pytest --numprocesses 2 --dist worksteal

# The tests start hundreds of interpreters, each of which would otherwise parse the project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install install-dev demo test lint compile compile-buying compile-scheduling test-core test-erp test-odoo test-lowest schemas bench

install: $(INSTALLED)

install-dev: $(INSTALLED)-dev

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

# Most modules of these libraries are never imported, so each is compiled only on first use.
$(INSTALLED)-dev: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable '.[dev]'
	touch $(INSTALLED) $@

$(INSTALLED)-bench: $(INSTALLED)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[bench]'
	touch $@

demo: $(INSTALLED)
	$(BIN)/erpplan demo

# Linting and each half of the compiling take one core.
test: $(INSTALLED)-dev
	$(MAKE) --jobs 2 compile lint
	$(MAKE) --old-file compile test-core

lint: $(INSTALLED)-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

compile: compile-buying compile-scheduling

compile-buying: $(INSTALLED)-dev
	ERPPLAN_PLUGINS=acs-psp,auto,cg-rmp,ga,mip $(BIN)/erpplan plugins --compile > /dev/null

compile-scheduling: $(INSTALLED)-dev
	ERPPLAN_PLUGINS=forecast,pet,tabu-integrated $(BIN)/erpplan plugins --compile > /dev/null

test-core: compile
	$(PYTEST) -m 'not erp'

test-erp: $(INSTALLED)-dev
	$(PYTEST) -m erp

# ERPPLAN_TEST_ODOO is an administrator's URL for a throwaway Odoo. With ERPPLAN_RECORD_ODOO=yes the recordings are renewed.
test-odoo: $(INSTALLED)-dev
	$(BIN)/pytest -m odoo tests/odoo

# Installs the lowest versions that pyproject.toml allows, in an environment that is thrown away, and plans with them.
test-lowest:
	$(PYTHON) -m tests.exports.lowest_versions

schemas: $(INSTALLED)-dev
	$(BIN)/python -m schemas.generator

# ARGS may hold patterns such as clsp-*, which are not for the shell to expand.
bench: $(INSTALLED)-bench
	$(BIN)/erpplan plugins --compile
	set -f; $(BIN)/python -m benchmarks.figures $(if $(DATA),--data "$(DATA)") $(ARGS)
