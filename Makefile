PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: example test lint compilers

example: $(READY)
	$(BIN)/cfgen build exp --interval 0 1 -m 4 -n 2 --lang c

test: $(READY) compilers
	$(BIN)/python -m compileall -q cfgen # or PYTHONDONTWRITEBYTECODE slows every command that a test starts
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

compilers:
	@sh .ci/compilers

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
