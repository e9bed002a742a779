# Each target builds the environment that it needs, from Python and nothing else.
PYTHON ?= python3
INSTALL = -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test lint examples clean

demo: .venv/ready
	.venv/bin/uncounted demo --out demo

# One thread a process: the tests run side by side.
test: .venv-test/ready
	OPENBLAS_NUM_THREADS=1 .venv-test/bin/python -m pytest --quiet --numprocesses auto --maxprocesses 4

lint: .venv-test/ready
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/mypy
	.venv-test/bin/lint-imports --no-cache
	.venv-test/bin/python .ci/check_walls.py

examples: .venv-test/ready
	.venv-test/bin/python .ci/run_examples.py

.venv/ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	.venv/bin/python $(INSTALL) --editable .
	.venv/bin/python -m compileall -q linkage estimation notices uncounted
	touch $@

.venv-test/ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv-test
	.venv-test/bin/python $(INSTALL) --editable ".[test,lint]"
	touch $@

clean:
	rm -rf .venv .venv-test
