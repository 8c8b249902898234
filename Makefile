PYTHON ?= python3
BIN := .venv/bin
# The matrices are small, so threads inside BLAS only get in the way of parallel notebooks.
export OMP_NUM_THREADS ?= 1

.PHONY: book test mutants lint lab refresh pdf bench clean

book: .venv/ready  ## execute every notebook and write _build/html
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going

test: .venv/ready  ## pytest, doctests and nbval; browser tests too, once the book is built
	$(BIN)/python -m pytest --nbval -n auto --dist loadscope

mutants: .venv/ready  ## try to fool every check of the ledger
	$(BIN)/python tools/mutants.py

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lab: .venv/ready  ## open the chapters in JupyterLab
	$(BIN)/jupyter lab book/intro.ipynb

refresh: .venv/ready  ## rerun the notebooks and store their outputs
	$(BIN)/python tools/refresh.py

pdf: .venv/ready  ## write _build/latex/epilib.pdf; needs XeLaTeX and latexmk
	$(BIN)/jupyter-book build . --all --builder pdflatex

bench: book .venv-bench/ready  ## time the solvers against their peers, the sliders, the report and the pages
	.venv-bench/bin/python benchmarks/run.py
	.venv-bench/bin/python benchmarks/inference.py
	$(BIN)/python benchmarks/what_if.py
	$(BIN)/python benchmarks/report.py
	$(BIN)/python benchmarks/size.py
	$(BIN)/python benchmarks/pages.py

clean:
	rm -rf _build

.venv/ready: requirements.txt constraints.txt pyproject.toml
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed: try make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -c "import matplotlib.font_manager"  # else a notebook prints that fonts are being cached
	touch $@

.venv-bench/ready: benchmarks/requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/python -m pip install --quiet -e ".[fast,sbml]" -r benchmarks/requirements.txt
	touch $@
