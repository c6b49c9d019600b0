PYTHON ?= python3
BIN := .venv/bin
SOURCES := cli engine migrations store web
FOLDERS := $(shell find $(SOURCES) -type d -not -name __pycache__)
KERNEL := $(foreach types,$(shell find $(SOURCES) -name '*.pxd'),$(types) $(types:.pxd=.py)) \
	$(shell find $(SOURCES) -name '*.c')
PYTEST_OPTIONS ?= -n auto
SELECTED := $(if $(CI),,-m 'not slow')

.PHONY: demo test test-all lint clean

# The demo's store is the user's own, so the commands that it suggests find the corpus.
demo: .venv/installed
	@$(BIN)/spejdb demo
	@echo
	@echo "First put the command on your path:  . $(BIN)/activate"

test: .venv/installed-test
	$(BIN)/pytest $(SELECTED) $(PYTEST_OPTIONS)

test-all: .venv/installed-test
	$(BIN)/pytest $(PYTEST_OPTIONS)

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict $(addprefix -p spejdb.,$(SOURCES))

clean:
	rm -rf .venv build *.egg-info

# A strict editable install links each file, so it is repeated when a folder gains or loses one.
# It also compiles the kernel, which would run from its source once that had changed.
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check \
	--config-settings editable_mode=strict --editable

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml setup.py $(FOLDERS) $(KERNEL) | $(BIN)/pip
	$(INSTALL) .
	$(BIN)/python -m compileall -q build
	touch $@

.venv/installed-%: pyproject.toml setup.py $(FOLDERS) $(KERNEL) | $(BIN)/pip
	$(INSTALL) '.[$*]'
	$(BIN)/python -m compileall -q build
	touch $@ .venv/installed
