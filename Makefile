PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo quick test lint check benchmarks

demo: .venv/.product
	@$(BIN)/python -c "from armg.progress import compile_solvers; compile_solvers(['ga'])"
	$(BIN)/armg demo $(ARGS)

quick: .venv/.tools
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow and not system" \
		--durations 5 --durations-min 2 $(ARGS)

test: .venv/.tools
	$(BIN)/pytest -n 4 --dist worksteal $(ARGS)

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

check: lint test

benchmarks: .venv/.tools
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	@touch $@

.venv/.tools: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev]'
	@touch $@ .venv/.product
