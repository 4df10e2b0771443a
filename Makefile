PYTHON ?= python3
BIN := .venv/bin
# One worker a core, so BLAS threads of their own would only compete.
PYTEST := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal

# Compiling every test dependency takes longer than installing them. So Python compiles only what
# is imported, and must be allowed to keep it.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo docs test test-long lint proofs

demo: .venv/installed
	$(BIN)/nmfref crosscheck

test: lint
	$(PYTEST)

test-long: lint
	$(PYTEST) -m 'not coq' --hypothesis-profile=long

# `verify` fails on a proof that Coq rejects, and on an axiom that is not on the list.
proofs: .venv/installed-for-tests
	bash .ci/install-coq
	$(BIN)/nmfref verify --kernel
	$(PYTEST) -m coq

# A warning fails it, and a dead link is a warning. It runs the tutorial too. It starts afresh,
# since Sphinx does not see that a link's target or the code under the tutorial has changed.
docs: .venv/installed-for-docs
	rm -rf build/docs
	$(BIN)/sphinx-build -M html . build/docs --conf-dir docs --quiet --fail-on-warning
	@echo "The manual is in build/docs/html/index.html"

lint: .venv/installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-for-tests: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[test]'
	touch $@ .venv/installed

.venv/installed-for-docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[docs]'
	touch $@ .venv/installed
