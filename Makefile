# Every target does its own set-up, in a virtual environment inside this folder.
#
#   PYTHON=python3.12   the interpreter; the last one used, or else python3
#   BUILD=compiled      a wheel compiled with mypyc, built again whenever a source file changes (the default)
#   BUILD=pure          an editable install, which runs the source as it stands
#   BENCH=hard          another of the scripts in benchmarks/, in place of the comparison with other engines
#   ARGS=...            passed on to venue demo, pytest or the benchmark

BUILD ?= $(if $(filter 1,$(VENUE_PURE)),pure,compiled)
ifeq ($(filter compiled pure,$(BUILD)),)
$(error BUILD is compiled or pure, not '$(BUILD)')
endif

VENV := .venv-$(BUILD)
PYTHON ?= $(firstword $(realpath $(VENV)/bin/python .venv-compiled/bin/python .venv-pure/bin/python) python3)
PACKAGES := $(patsubst %/__init__.py,%,$(wildcard */__init__.py))
PIP = $(@D)/bin/python -m pip install --quiet --disable-pip-version-check

# $(call need_python,MINOR,WHO)
need_python = "$(PYTHON)" -c 'import sys; sys.exit(sys.version_info < (3, $(1)))' 2>/dev/null || { \
	echo "$(2) needs Python 3.$(1) or later, and $(PYTHON) is $$("$(PYTHON)" -V 2>/dev/null || echo missing)." \
	"Name another: make $(MAKECMDGOALS) PYTHON=python3.12" >&2; exit 1; }

.PHONY: demo test lint bench install clean python-for-peers always
.DELETE_ON_ERROR:
.NOTPARALLEL:

demo: install
	@$(VENV)/bin/venue demo $(ARGS)
	@printf '\nTo put venue on your PATH:  . %s/bin/activate\n' $(VENV)

test: install $(VENV)/test.extra
	$(VENV)/bin/pytest --numprocesses=auto --maxprocesses=8 $(ARGS)

lint: .venv-pure/installed .venv-pure/lint.extra
	.venv-pure/bin/ruff check .
	.venv-pure/bin/ruff format --check .
	.venv-pure/bin/mypy
	.venv-pure/bin/lint-imports

bench: python-for-peers install $(VENV)/bench.extra
	$(VENV)/bin/python benchmarks$(if $(BENCH),/$(BENCH).py) $(ARGS)

# pip hides what a build prints, so the fallback is announced here.
install: $(VENV)/installed
	@version=$$($(VENV)/bin/venue --version) && echo "$$version" && case "$(BUILD) $$version" in compiled*uncompiled*) \
	echo "Notice: the core is not compiled, so it gives the same results more slowly." \
	"To compile it, install a C compiler and Python's headers, then run make clean." >&2;; esac

clean:
	rm -rf .venv-compiled .venv-pure build dist *.egg-info .import_linter_cache .*_cache
	find $(PACKAGES) benchmarks tests -name __pycache__ -prune -exec rm -rf {} +

python-for-peers:
	@$(call need_python,12,matching-engine)

# The files named interpreter and sources are looked at every time, and rewritten only if what they list has changed.
.venv-compiled/interpreter .venv-pure/interpreter: always
	@$(call need_python,11,venue)
	@wanted="$(CURDIR) $$("$(PYTHON)" -c 'import os, sys; print(os.path.realpath(sys.base_prefix), sys.version)')"; \
	[ "$$wanted" = "$$(cat $@ 2>/dev/null)" ] || { \
	echo "Creating $(@D)" && "$(PYTHON)" -m venv --clear $(@D) && echo "$$wanted" > $@; }

.venv-compiled/sources: .venv-compiled/interpreter always
	@{ echo "$$CC $$CFLAGS $$VENUE_PURE"; \
	find setup.py setup_training.py pyproject.toml $(PACKAGES) -type f ! -name '*.pyc' -exec cksum {} + | LC_ALL=C sort; } > $@.new
	@if cmp -s $@.new $@; then rm $@.new; else rm -f $(@D)/installed && mv $@.new $@; fi

.venv-compiled/installed: .venv-compiled/sources
	@echo "Compiling and installing venue, which takes about two minutes (BUILD=pure skips the compiler)"
	@$(PIP) .
	@touch $@

.venv-pure/installed: .venv-pure/interpreter pyproject.toml
	@echo "Installing venue, editable and uncompiled"
	@$(PIP) --editable .
	@touch $@

# An extra's packages alone, since asking pip for .[test] would compile the project again.
.SECONDEXPANSION:
%.extra: $$(@D)/interpreter pyproject.toml
	@echo "Installing the $(*F) tools"
	@$(@D)/bin/python -c 'import sys, tomllib; \
	print(*tomllib.load(sys.stdin.buffer)["project"]["optional-dependencies"]["$(*F)"], sep="\n")' < pyproject.toml > $@.txt
	@$(PIP) --requirement $@.txt
	@touch $@
