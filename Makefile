PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed

PAPERS := birth_counts infecundity last_birth_rates first_conception open_status

.PHONY: book pdf check test lint notebooks data benchmark

book: $(READY)
	$(BIN)/fecund book

pdf: $(READY)
	$(BIN)/fecund book --pdf

# Only the five papers' notebooks, each of which ends by checking its results against print.
check: $(READY)
	$(BIN)/python -m pytest $(PAPERS:%=notebooks/%.ipynb)

test: $(READY)
	$(BIN)/python -m pytest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src

# Stores the outputs that nbval compares with, and the ledger gathered from them.
notebooks: $(READY)
	$(BIN)/python -m fecund.book.execute $(ONLY)

# Downloads the public files, or takes them from the folder FECUND_SOURCES, and remakes the stored
# tables that rest on them.
data: $(READY)
	$(BIN)/python -m data.scripts

benchmark: $(READY)
	$(BIN)/python benchmarks/run.py

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --requirement requirements.txt --editable .
	touch $@
