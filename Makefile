PYTHON ?= python3
BIN := .venv/bin
OLDEST := .venv-oldest
# Between them, these touch every layer and every dependency.
QUICK := tests/cohort/test_cohort.py tests/cohort/test_dates.py tests/cohort/test_design.py \
	tests/estimation/test_kaplan_meier.py tests/inference/test_known_answers.py \
	tests/inference/test_real_cohorts.py tests/paper/test_files.py tests/reading/test_other_files.py \
	tests/report/test_renderers.py tests/test_cli.py

.PHONY: run test quick oldest lint

run: .venv/.installed
	$(BIN)/streamlit run app.py

test: .venv/.installed-dev
	$(BIN)/python -m pytest -n 2 --dist loadfile

quick: .venv/.installed-dev
	$(BIN)/python -m pytest -n 2 --dist loadfile $(QUICK)

oldest: $(OLDEST)/.installed
	$(OLDEST)/bin/python -m pytest -n 2 --dist loadfile $(QUICK)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@ .venv/.installed

$(OLDEST)/.installed: pyproject.toml .ci/oldest.py
	$(PYTHON) -m venv $(OLDEST)
	$(OLDEST)/bin/python .ci/oldest.py > $(OLDEST)/constraints.txt
	$(OLDEST)/bin/python -m pip install --quiet -c $(OLDEST)/constraints.txt -e ".[dev]"
	touch $@
