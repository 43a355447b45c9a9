PYTHON ?= python3
BIN := .venv/bin
LOWEST := .lowest/.venv/bin
READY := .venv/.ready
SOURCES := _config.yml _toc.yml $(shell find book mixproj_core benchmarks/results -type f -not -path '*/__pycache__/*')

# Jupyter must start its kernels from this environment.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book chapter test lint unit library-test research-test notebooks site-test wheel-test \
	test-lowest test-processors baselines lab bench bench-power bench-directions bench-answers bench-where \
	bench-study bench-factors bench-structure bench-skew bench-case bench-extra clean

# Sphinx cannot see a change in mixproj_core, so every build starts from nothing.
book: $(READY)
	rm -rf _build
	$(BIN)/jupyter-book build --all --warningiserror --keep-going --nitpick .
	touch _build/.built

# One page and the bibliography. Its links to other chapters stay unresolved.
chapter: $(READY)
	@test -f "book/$(CHAPTER).md" || { echo 'Name a file of book/: make chapter CHAPTER=anova'; exit 2; }
	rm -rf _build/chapter && mkdir -p _build/chapter
	echo '{format: jb-book, root: book/$(CHAPTER), chapters: [{file: book/bibliography}]}' > _build/chapter/_toc.yml
	$(BIN)/jupyter-book build --quiet --toc _build/chapter/_toc.yml --path-output _build/chapter .

# The browser test asks for this, so that it does not rebuild a site that is up to date.
_build/.built: $(SOURCES)
	$(MAKE) book

# Two at a time, in an order that keeps both busy to the end.
test: lint
	$(MAKE) -j2 $(if $(filter output-sync,$(.FEATURES)),--output-sync=target) \
		library-test site-test notebooks research-test

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

unit: library-test research-test

library-test: $(READY)
	$(BIN)/pytest --ignore tests/site --ignore tests/research

research-test: $(READY)
	$(BIN)/pytest tests/research

notebooks: $(READY)
	$(BIN)/pytest --nbval --nbval-current-env tests/baselines

site-test: $(READY)
	$(BIN)/pytest -rs tests/site

wheel-test: $(READY)
	bash tools/check_install.sh

# The oldest releases that pyproject.toml allows, in an environment of their own.
test-lowest:
	test -x $(LOWEST)/uv || { $(PYTHON) -m venv .lowest/.venv && $(LOWEST)/pip install --quiet uv; }
	$(LOWEST)/uv pip install --quiet --python $(LOWEST)/python --upgrade --resolution lowest-direct -e ".[dask]"
	$(LOWEST)/uv pip install --quiet --python $(LOWEST)/python dcor hypothesis mne polars pytest statsmodels xarray
	NUMBA_CACHE_DIR=$(CURDIR)/.lowest/.venv/numba $(LOWEST)/pytest --ignore tests/site --ignore tests/book $(PYTEST_OPTIONS)

# The releases' records, with the code that older x86 processors would run.
test-processors: $(READY)
	bash tools/as_processor.sh haswell $(BIN)/pytest --quiet tests/release
	bash tools/as_processor.sh nehalem $(BIN)/pytest --quiet tests/release

baselines: $(READY)
	$(BIN)/python tools/baselines.py $(CHAPTERS)

lab: $(READY)
	$(BIN)/python tools/lab_settings.py
	$(BIN)/jupyter lab $(LAB_OPTIONS) book

bench-extra: $(READY)
	$(BIN)/uv pip install --quiet --python $(BIN)/python -c requirements.txt -e ".[bench]"

bench: bench-extra
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/reading.py

bench-directions: $(READY)
	$(BIN)/python benchmarks/directions.py

bench-answers: $(READY)
	$(BIN)/python benchmarks/answers.py
	$(BIN)/python benchmarks/claims.py

bench-where: bench-extra
	$(BIN)/python benchmarks/where.py --ucr "$(UCR)"

bench-study: bench-extra
	$(BIN)/python benchmarks/study.py --ucr "$(UCR)"

# The timed test of spm1d needs an older NumPy.
bench-factors: bench-extra
	$(BIN)/python benchmarks/factors.py --ucr "$(UCR)"
	$(BIN)/uv run --isolated --no-project --python $(BIN)/python --with "numpy<2.3" --with spm1d \
		--with ipython --with-editable . python benchmarks/factors.py --only speed

bench-structure: bench-extra
	$(BIN)/python benchmarks/structure.py

bench-skew: bench-extra
	$(BIN)/python benchmarks/skew.py --ucr "$(UCR)"

bench-case: bench-extra
	$(BIN)/python benchmarks/case.py --ucr "$(UCR)"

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
