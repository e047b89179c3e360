PYTHON ?= python3
VENV ?= .venv
export PYTHON
export PATH := $(abspath $(VENV))/bin:$(PATH)

RUN_TOOLS = m4:m4 bison:bison byacc:byacc flex:flex
LINT_TOOLS = g++:g++ clang:clang clang-format:clang-format cppcheck:cppcheck
TEST_TOOLS = $(RUN_TOOLS) btyacc:btyacc g++:g++ clang:clang git:git ps:procps setpriv:util-linux setarch:util-linux cmake:cmake meson:meson \
	autoreconf:autoconf automake:automake xgettext:gettext icont:icont iconx:iconx \
	bwrap:bubblewrap unshare:util-linux mount:mount ld64.lld:lld llvm-nm:llvm pcc:pcc tcc:tcc \
	chromium:chromium valgrind:valgrind /usr/share/i18n/locales/ja_JP:locales \
	/usr/include/readline/readline.h:libreadline-dev \
	/usr/share/doc/bison/examples/c/calc/calc.y:bison

.PHONY: demo quick test test-thorough test-tools lint lint-c lint-tools bench

demo: $(VENV)/run.stamp
	@scripts/need $(RUN_TOOLS)
	@scripts/demo

quick: $(VENV)/dev.stamp
	@scripts/need m4:m4 bison:bison flex:flex
	$(VENV)/bin/pytest -q -n auto --dist worksteal --quick

test: | $(VENV)/bin/pip
	@$(MAKE) --no-print-directory -j2 lint test-tools
	@$(VENV)/bin/python -m compileall -q merrbuild harness
	$(VENV)/bin/pytest -q -n auto --dist worksteal $(PYTEST_FLAGS)

test-thorough:
	@$(MAKE) --no-print-directory test PYTEST_FLAGS=--thorough

test-tools: lint-tools
	@scripts/need $(TEST_TOOLS)

# A target of its own, since only one apt-get can run at a time.
lint-tools:
	@scripts/need $(LINT_TOOLS)

lint: $(VENV)/dev.stamp lint-c
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy

lint-c: lint-tools
	scripts/lint-c

bench: $(VENV)/run.stamp
	@scripts/need $(RUN_TOOLS) clang:clang menhir:menhir valgrind:valgrind
	@$(VENV)/bin/python -m compileall -q merrbuild harness
	$(VENV)/bin/python -m benchmarks $(GRAMMAR) $(PROGRAMS)

$(VENV)/bin/pip:
	@scripts/need venv:python3-venv
	$(PYTHON) -m venv $(VENV)

$(VENV)/run.stamp: pyproject.toml | $(VENV)/bin/pip
	@echo "Installing merrbuild into $(VENV)"
	$(VENV)/bin/pip install -q --disable-pip-version-check -e .
	@touch $@

$(VENV)/dev.stamp: pyproject.toml | $(VENV)/bin/pip
	@echo "Installing merrbuild and its test tools into $(VENV)"
	$(VENV)/bin/pip install -q --disable-pip-version-check -e '.[dev]'
	@touch $@
