PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
NOTEBOOKS := $(wildcard book/*.ipynb)
STRICT := --warningiserror --nitpick --keep-going
PDF := _build/latex/simulating-poisson-processes.pdf

# Notebook kernels and nbgrader look for their tools on the PATH.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book test test-browser test-install test-seeds lint lab notebooks pdf assignments marks bench lock clean

book: $(READY)
	$(BIN)/jupyter-book build . --all $(STRICT)
	@echo "Open file://$(CURDIR)/_build/html/index.html"

test: $(READY)
	$(BIN)/pytest --nbval --nbval-current-env -n 2 --dist loadscope

test-browser: book
	$(BIN)/pytest tests/browser -m browser -n 2

test-install: book
	$(BIN)/pytest tests/install tests/course -m install

test-seeds: $(READY)
	$(BIN)/pytest tests/book -m seeds -n 2

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(READY)
	$(BIN)/jupyter lab book/index.ipynb

notebooks: $(READY)
	$(BIN)/jupyter nbconvert --execute --inplace --ExecutePreprocessor.record_timing=False $(NOTEBOOKS)
	$(BIN)/jupyter nbconvert --coalesce-streams --inplace $(NOTEBOOKS)

pdf: $(READY)
	$(BIN)/jupyter-book build . --all --builder latex $(STRICT)
	$(MAKE) -C _build/latex LATEXMKOPTS=-silent LATEXOPTS=-halt-on-error
	@echo "Open $(PDF)"

assignments: $(READY)
	$(BIN)/python -m course release

marks: $(READY)
	$(if $(SUBMISSIONS),,$(error Name the folder: make marks SUBMISSIONS=path/to/folder))
	$(BIN)/python -m course mark "$(SUBMISSIONS)"

bench: $(READY)
	$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python .venv-peers
	$(BIN)/uv pip install --quiet --python .venv-peers -r benchmarks/requirements.txt
	OPENBLAS_NUM_THREADS=1 .venv-peers/bin/python -m benchmarks.speed

lock: $(READY)
	$(BIN)/uv pip compile --quiet requirements.in --universal --python-version 3.11 \
		--no-annotate --custom-compile-command "make lock" -o requirements.txt

clean:
	rm -rf _build

# uv installs in seconds what takes pip minutes, but does not read pip's mirror settings.
$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python .venv -r requirements.txt || $(BIN)/python -m pip install -r requirements.txt
	touch $@
