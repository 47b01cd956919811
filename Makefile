# Each target sets up what it needs in .venv. Python 3.11+ and Rust must be installed.
PYTHON ?= python3
BIN := .venv/bin
RUST := Cargo.toml Cargo.lock $(shell find rust -name '*.rs' -o -name Cargo.toml)

export PYO3_PYTHON := $(abspath $(BIN)/python)
# Modules are compiled on first use, not on install, so that must be allowed.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-rust test-python lint lint-rust lint-python crosscheck skill bench bench-kernels clean

demo: .venv/package
	$(BIN)/lithomarkov demo

test: test-rust test-python

test-rust:
	cargo test --locked --quiet --package lithomarkov-engine --lib

test-python: .venv/package .venv/checks
	$(BIN)/pytest --numprocesses auto --dist worksteal --quiet

lint: lint-rust lint-python

lint-rust: .venv/pip
	cargo fmt --check
	cargo clippy --locked --quiet --all-targets -- --deny warnings

lint-python: .venv/package .venv/checks
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

crosscheck: .venv/package .venv/checks
	$(BIN)/pytest tests/oracle --crosscheck --numprocesses auto --quiet

# For a part of it: make skill SKILL="--sites london --measures wells sections"
SHARED ?= ../shared
skill: .venv/package .venv/checks
	$(BIN)/python benches/skill.py --shared "$(SHARED)" $(SKILL)

bench: .venv/package
	$(BIN)/pip install --quiet boitata
	$(BIN)/python benches/run.py

bench-kernels:
	cargo bench --locked --package lithomarkov-engine

clean:
	rm -rf .venv target demo skill dist python/lithomarkov/*.so

.venv/pip:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet 'pip>=25.1'
	touch $@

.venv/package: .venv/pip pyproject.toml $(RUST)
	$(BIN)/pip install --quiet --no-compile --editable .
	touch $@

# After the package, since two pips cannot share an environment.
.venv/checks: pyproject.toml | .venv/package
	$(BIN)/pip install --quiet --no-compile --group test
	touch $@
