PYTHON ?= python3
INPUTS ?= 100000
NETWORKS ?= 5000
MODELS ?= 50000
RULES ?= 1000
SEED ?= 0
TESTS ?= tests
VENV := .venv
LOWEST := build/lowest
BIN := $(VENV)/bin
CPP := $(shell find compiler/core native/core -name '*.[ch]pp')
# An editable install lists each module's path, so it goes stale when one moves.
MODULES := $(VENV)/modules-$(firstword $(shell find -L src -name '*.py' | sort | cksum))
BUILD := pyproject.toml CMakeLists.txt $(CPP) $(MODULES)
# As pip would for any other install. Python may be set not to keep bytecode by itself.
COMPILE := $(BIN)/python -m compileall -q src grammar compiler native backends
BUILD_TOOLS := import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["build-system"]["requires"])
# The tools stay in the environment, so that a build can go on from the one before it.
INSTALL := $(BIN)/pip install --quiet --no-build-isolation --editable
export PATH := $(abspath $(BIN)):$(PATH)

.PHONY: demo build wheel test test-slow test-distributions lowest lint fuzz differential \
	techniques certificates flatzinc wholes large-costs sanitize clean

demo: $(VENV)/installed
	$(BIN)/costnet solve models/still_life.cost -D n=20

build: $(VENV)/installed-dev

# auditwheel tags it with the oldest C library that it runs on, which is about this machine's.
wheel: $(VENV)/tools
	$(BIN)/pip install --quiet auditwheel patchelf
	rm -rf build/wheel
	$(BIN)/pip wheel --quiet --no-deps --no-build-isolation --wheel-dir build/wheel .
	$(BIN)/auditwheel repair --strip --wheel-dir dist build/wheel/*.whl

test: build
	$(BIN)/pytest -n auto -m 'not (slow or distribution)'

test-slow: build
	$(BIN)/pytest -n auto -m slow

test-distributions: build
	$(BIN)/pytest -m distribution $(TESTS)

# The install is copied rather than built again: its C++ links to none of these dependencies.
lowest: build $(LOWEST)/installed
	rm -rf $(LOWEST)/lib/python*/site-packages/*costnet*
	cp -R $(VENV)/lib/python*/site-packages/*costnet* $(LOWEST)/lib/python*/site-packages
	$(LOWEST)/bin/pytest -n auto -m 'not distribution' $(TESTS)

lint: build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/clang-format --dry-run --Werror $(CPP)
	$(BIN)/mypy
	PYTHONPATH=src $(BIN)/lint-imports --no-cache

fuzz: build
	PYTHONPATH=tests $(BIN)/python -m support.fuzz $(INPUTS)

differential: build
	PYTHONPATH=tests $(BIN)/python -m support.differential $(MODELS) $(SEED)

techniques: build
	PYTHONPATH=tests $(BIN)/python -m support.techniques $(INPUTS) $(SEED)

certificates: build
	PYTHONPATH=tests $(BIN)/python -m support.certificates $(NETWORKS) $(SEED)

flatzinc: build
	PYTHONPATH=tests $(BIN)/python -m support.flatzinc $(NETWORKS) $(SEED)

wholes: build
	PYTHONPATH=tests $(BIN)/python -m support.wholes $(RULES) $(SEED)

large-costs: build
	PYTHONPATH=tests $(BIN)/python -m support.large_costs $(NETWORKS)

sanitize: build
	tests/sanitize.sh $(BIN)/python address,undefined asan
	tests/sanitize.sh $(BIN)/python thread tsan

clean:
	rm -rf $(VENV) build dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(MODULES): | $(BIN)/python
	rm -f $(VENV)/modules-*
	touch $@

$(VENV)/tools: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet cmake ninja $$($(BIN)/python -c '$(BUILD_TOOLS)')
	touch $@

$(VENV)/installed: $(BUILD) $(VENV)/tools
	$(INSTALL) .
	$(COMPILE)
	touch $@

$(VENV)/installed-dev: $(BUILD) $(VENV)/tools
	$(INSTALL) '.[dev]' -C cmake.define.COSTNET_WERROR=ON
	$(COMPILE)
	touch $@ $(VENV)/installed

$(LOWEST)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m venv --clear $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--requirements pyproject.toml --extra dev
	touch $@
