PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PYTEST := $(BIN)/pytest -n auto

.PHONY: report test install test-slow test-lowest test-slurm lint bench mutants reference lock

report: $(READY)
	$(BIN)/searoom run

# By file, so that what a file's tests share is built once.
test: $(READY)
	$(PYTEST) --dist loadfile

install: $(READY)

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("searoom needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --require-hashes -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q src
	touch $@

test-slow: $(READY)
	$(PYTEST) --dist loadgroup -m slow

# The lowest versions that pyproject.toml declares, in an environment of their own. Needs Python 3.11.
LOWEST ?= .venv-lowest
LOWEST_TESTS ?= tests/readers tests/ais "tests/test_examples.py::test_an_example_builds_both_reports[bridge-collision]"

test-lowest: $(LOWEST)/.ready
	$(LOWEST)/bin/pytest -q -m '' -p no:cacheprovider $(LOWEST_TESTS)

$(LOWEST)/.ready: pyproject.toml tools/lowest.py
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python tools/lowest.py > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/python -m pip install --quiet --no-compile -r $(LOWEST)/lowest.txt --editable . hypothesis pypdfium2 pytest pytest-xdist
	touch $@

# Needs root, and Debian's slurm-wlm, munge and iproute2.
test-slurm: $(READY)
	bash tests/slurm/one_node.sh

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint --config results="$$(mktemp -d)"

# `make bench ONLY=pell` runs one.
bench: $(READY)
	$(BIN)/python -m benchmarks $(ONLY)

# `make mutants ARGS="--only stats/ --seed 7"` passes options on; docs/testing.md lists them.
mutants: $(READY)
	$(BIN)/python -m tools.mutants $(ARGS)

reference: $(READY)
	$(BIN)/python -m searoom.cli.reference

# Needs uv. Without a header, the lock file names no registry.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --generate-hashes --no-header --no-annotate \
		--extra examples --extra maps --extra dev pyproject.toml -o requirements.lock
