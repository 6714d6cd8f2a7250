PYTHON ?= python3
INPUTS ?= 100000
NETWORKS ?= 5000
MODELS ?= 50000
SEED ?= 0
TESTS ?= tests
VENV := .venv
LOWEST := build/lowest
BIN := $(VENV)/bin
SOURCES := pyproject.toml CMakeLists.txt $(shell find src grammar compiler native backends models \
	-type f ! -name '*.pyc' ! -name '*.so')
CPP := $(filter %.cpp %.hpp,$(SOURCES))

.PHONY: demo test lowest lint fuzz differential large-costs sanitize clean

demo: $(VENV)/installed
	$(BIN)/costnet solve models/still_life.cost -D n=20

test: $(VENV)/installed-dev
	$(BIN)/pytest -n auto

# The package is copied rather than built again: its C++ links to none of these dependencies.
lowest: $(VENV)/installed-dev $(LOWEST)/installed
	rm -rf $(LOWEST)/lib/python*/site-packages/costnet*
	cp -R $(VENV)/lib/python*/site-packages/costnet* $(LOWEST)/lib/python*/site-packages
	$(LOWEST)/bin/pytest -n auto $(TESTS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/clang-format --dry-run --Werror $(CPP)
	cd $(VENV) && bin/mypy --config-file ../pyproject.toml -p costnet

fuzz: $(VENV)/installed-dev
	PYTHONPATH=tests $(BIN)/python -m support.fuzz $(INPUTS)

differential: $(VENV)/installed-dev
	PYTHONPATH=tests $(BIN)/python -m support.differential $(MODELS) $(SEED)

large-costs: $(VENV)/installed-dev
	PYTHONPATH=tests $(BIN)/python -m support.large_costs $(NETWORKS)

sanitize: $(VENV)/installed-dev
	tests/sanitize.sh $(BIN)/python address,undefined asan
	tests/sanitize.sh $(BIN)/python thread tsan

clean:
	rm -rf $(VENV) build dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: $(SOURCES) | $(BIN)/python
	$(BIN)/pip install --quiet .
	touch $@

$(VENV)/installed-dev: $(SOURCES) | $(BIN)/python
	$(BIN)/pip install --quiet '.[dev]' -C cmake.define.COSTNET_WERROR=ON
	touch $@ $(VENV)/installed

$(LOWEST)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m venv --clear $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--requirements pyproject.toml --extra dev
	touch $@
