PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
SOURCES := _config.yml _toc.yml $(shell find book mixproj_core benchmarks/results -type f -not -path '*/__pycache__/*')

# Jupyter must start its kernels from this environment.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book test lint unit notebooks site-test wheel-test baselines lab bench bench-power clean

# Sphinx cannot see a change in mixproj_core, so every build starts from nothing.
book: $(READY)
	rm -rf _build
	$(BIN)/jupyter-book build --all --warningiserror --keep-going --nitpick .
	touch _build/.built

# The browser test asks for this, so that it does not rebuild a site that is up to date.
_build/.built: $(SOURCES)
	$(MAKE) book

# Two at a time, longest first: the site's build and nbval each run the whole book.
test: lint
	$(MAKE) -j2 $(if $(filter output-sync,$(.FEATURES)),--output-sync=target) site-test notebooks unit

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

unit: $(READY)
	$(BIN)/pytest --ignore tests/site

notebooks: $(READY)
	$(BIN)/pytest --nbval --nbval-current-env tests/baselines

site-test: $(READY)
	$(BIN)/pytest -rs tests/site

wheel-test: $(READY)
	bash tools/check_install.sh

baselines: $(READY)
	$(BIN)/python tools/baselines.py $(CHAPTERS)

lab: $(READY)
	$(BIN)/python tools/lab_settings.py
	$(BIN)/jupyter lab $(LAB_OPTIONS) book

bench: $(READY)
	$(BIN)/uv pip install --quiet --python $(BIN)/python -c requirements.txt -e ".[bench]"
	$(BIN)/python benchmarks/speed.py

bench-power: $(READY)
	$(BIN)/python benchmarks/power.py --ucr "$(UCR)"

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("mixproj needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -r requirements.txt -e .
	touch $@

clean:
	rm -rf _build
