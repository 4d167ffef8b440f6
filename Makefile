PYTHON ?= python3
BIN := .venv/bin
OLDEST := .venv-oldest
NEWEST := .venv-newest
# The newest Python for which every dependency has a wheel. pandas 2 has none for 3.15.
NEWEST_PYTHON := 3.14
# Between them, these touch every layer and every dependency.
QUICK := tests/typeset tests/reading/test_other_files.py tests/cohort/test_cohort.py tests/cohort/dates/test_dates.py \
	tests/cohort/covariates/test_design.py tests/model/selection/test_integrals_over_time.py \
	tests/model/families/test_spline_family.py \
	tests/estimation/test_kaplan_meier.py tests/estimation/test_shortcuts.py \
	tests/inference/test_known_answers.py tests/inference/test_real_cohorts.py tests/inference/test_risk.py \
	tests/checks/test_ingredients.py tests/simulation/test_scenario.py tests/analysis/test_headline.py \
	tests/report/test_word.py tests/report/test_renderers.py tests/learn/test_simulator.py \
	tests/cli/test_command.py tests/pages/test_learn_page.py tests/test_imports.py
# Each worker takes a run of neighbouring tests, which share their fits. One that runs out takes from the other.
PYTEST := -m pytest -n 2 --dist worksteal

.PHONY: run test quick oldest newest lint

run: .venv/.installed
	$(BIN)/streamlit run app.py

test: .venv/.installed-dev
	$(BIN)/python $(PYTEST)

quick: .venv/.installed-dev
	$(BIN)/python $(PYTEST) -m "not slow" $(QUICK)

oldest: $(OLDEST)/.installed
	$(OLDEST)/bin/python $(PYTEST) $(QUICK)

newest: $(NEWEST)/.installed
	$(NEWEST)/bin/python $(PYTEST)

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

$(NEWEST)/.installed: pyproject.toml Makefile
	@command -v micromamba >/dev/null || { echo "make newest needs micromamba on the PATH, to fetch Python $(NEWEST_PYTHON)." >&2; exit 1; }
	rm -rf $(NEWEST)
	micromamba create --quiet --yes --prefix "$(CURDIR)/$(NEWEST)" --channel conda-forge python=$(NEWEST_PYTHON) pip
	$(NEWEST)/bin/python -m pip install --quiet -e ".[dev]"
	touch $@
