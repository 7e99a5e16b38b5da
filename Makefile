PYTHON ?= python3
BIN := .venv/bin
# The tests run side by side, so BLAS must not take every core for each.
ONE_THREAD := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1
SIDE_BY_SIDE := --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-floors lint check-install

demo: .venv/runnable
	$(BIN)/curvebreak demo

test: .venv/installed
	$(ONE_THREAD) $(BIN)/pytest $(SIDE_BY_SIDE)

# The tests again, on the lowest version that pyproject.toml allows of each dependency.
test-floors:
	$(PYTHON) -m venv --clear .venv-floors
	.venv-floors/bin/python -m pip install --quiet uv
	.venv-floors/bin/uv pip install --quiet --python .venv-floors/bin/python \
		--resolution lowest-direct --editable ".[test]"
	$(ONE_THREAD) .venv-floors/bin/pytest $(SIDE_BY_SIDE)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

check-install: .venv/installed
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir "$$away" .; \
	$(PYTHON) -m venv "$$away/env"; cd "$$away"; \
	env/bin/python -m pip install --quiet curvebreak-*.whl; \
	env/bin/python -c "import curvebreak as cb; cb.report(cb.el_nino(), n_resamples=99)"; \
	env/bin/python -m pip install --quiet --force-reinstall --no-deps "git+file://$(CURDIR)"; \
	env/bin/curvebreak demo

.venv/runnable: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
