# Each target sets up what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
REV ?= main
BIN = $(VENV)/bin

# A strict editable install links each source file, which is what mypy needs to follow the package
# layout. It is renewed when a file is added to one of these folders.
FOLDERS = $(shell find engine kernels problems -type d ! -name __pycache__)
INSTALL = $(BIN)/python -m pip install --quiet --config-settings editable_mode=strict --editable

.PHONY: reproduce test test-slow test-all test-bytecode lint docs bench bench-check bench-once peers
.PHONY: speed-check quality-check baseline regression-results

reproduce: $(VENV)/.base
	$(BIN)/swarmsweep reproduce

# The tests start hundreds of interpreters, each of which would otherwise parse the package again.
PYTEST = PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --dist loadfile -p no:benchmark

test: $(VENV)/.test $(VENV)/.mealpy
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/.test $(VENV)/.mealpy
	$(PYTEST) -m slow

test-all: test test-slow

# What reads or writes bytecode, which each version of Python changes.
test-bytecode: $(VENV)/.test $(VENV)/.mealpy
	$(PYTEST) tests/own tests/tracing tests/store/test_mixed_studies.py tests/test_released.py \
		$(addprefix tests/kernels/test_,cache.py private_parts.py walrus.py)

lint: $(VENV)/.test $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy -p swarmsweep

bench: $(VENV)/.test
	$(BIN)/pytest bench

bench-check: $(VENV)/.test
	$(BIN)/pytest bench --gate

bench-once: $(VENV)/.test
	$(BIN)/pytest bench --benchmark-disable -q -n auto

peers: $(VENV)/.peers
	$(BIN)/python bench/peers/compare.py docs/figures/peers.svg
	$(BIN)/python bench/peers/formulas.py
	$(BIN)/python bench/peers/lshade.py
	$(BIN)/python bench/peers/tuning.py
	$(BIN)/python bench/peers/agreement.py

speed-check: $(VENV)/.base
	$(BIN)/python bench/against_revision.py $(REV) --seconds 240

quality-check: regression-results
	$(BIN)/swarmsweep check bench/baseline.json $< --margin speed=inf

baseline: regression-results
	$(BIN)/swarmsweep baseline $< bench/baseline.json

regression-results: $(VENV)/.base
	rm -rf $@
	$(BIN)/swarmsweep run examples/regression.toml --out $@

docs: $(VENV)/.base
	set -e; for page in catalogue algorithms reference; do \
		$(BIN)/python docs/tools/$${page}_page.py > build/$$page.md; mv build/$$page.md docs; done

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "swarmsweep needs Python 3.11 to 3.14: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml $(FOLDERS) | $(BIN)/python
	$(INSTALL) .
	@touch $@

# mealpy asks for an older NumPy than swarmsweep takes, but works with this one.
$(VENV)/.mealpy: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-deps "mealpy>=3.0.3,<3.1"
	@touch $@

$(VENV)/.%: pyproject.toml $(FOLDERS) | $(BIN)/python
	$(INSTALL) ".[$*]"
	@touch $@ $(VENV)/.base
