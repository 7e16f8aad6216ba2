# make run [ARGS="--plugin ZamComp"]   serves the demo, or what ARGS says
# make test [TESTS=tests/vst3]         installs what the tests need, lints and tests
# make lint                            only lints, with the tools that `make test` installed
# make docs                            rewrites the WebSocket reference and extends the public surface
# make fuzz [ARGS="--seconds 600 csv"] fuzzes the parsers
# make soak [ARGS="--minutes 2"]       plays a server at random, by default for 20 minutes
# make bench [ARGS="block render"]     measures it beside its peers, on a quiet machine
# make survey [ARGS="--format lv2"]    takes every installed plug-in through Plugwire

PYTHON ?= python3
# Tests spend half their time waiting on real-time audio, so two workers share each core.
JOBS ?= $(shell n=$$(nproc); echo $$((n < 4 ? 2 * n : 8)))
BIN := .venv/bin
NODE_BIN := node_modules/.bin
# Files that record which steps are done. They go when .venv goes.
DONE := .venv/done
# The folders are listed too, so that removing a source also rebuilds.
C_FILES := $(shell find server -name '*.[ch]')
NATIVE := setup.py $(C_FILES) $(sort $(dir $(C_FILES))) $(shell find server -name build.py)

.PHONY: run test lint docs fuzz soak bench survey packages-run packages-test
.NOTPARALLEL:

run: packages-run $(DONE)/build
	exec $(BIN)/plugwire serve $(ARGS)

test: packages-test build/pipewire/unpacked $(DONE)/test-tools $(DONE)/strict-build node_modules/.package-lock.json lint
	$(BIN)/pytest -n $(JOBS) --dist loadfile --no-loadscope-reorder $(TESTS)

lint:
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin -p plugwire.system
	$(BIN)/lint-imports
	$(NODE_BIN)/biome ci --error-on-warnings
	$(NODE_BIN)/tsc

docs: $(DONE)/build
	$(BIN)/python scripts/reference.py
	$(BIN)/python scripts/surface.py

fuzz: $(DONE)/fuzz-tools $(DONE)/build
	nice $(BIN)/python fuzz/run.py $(ARGS)

soak: packages-test $(DONE)/build
	$(BIN)/python benchmarks/soak.py $(ARGS)

bench: packages-test $(DONE)/bench-tools $(DONE)/build
	$(BIN)/python -m benchmarks $(ARGS)

survey: packages-test $(DONE)/bench-tools $(DONE)/build
	$(BIN)/python -m survey $(ARGS)

packages-run packages-test: packages-%:
	@PYTHON="$(PYTHON)" sh scripts/system-packages.sh $*

build/pipewire/unpacked: scripts/unpack-pipewire.sh
	@echo "Unpacking a private PipeWire into build/pipewire"
	sh scripts/unpack-pipewire.sh build/pipewire

$(BIN)/pip:
	$(PYTHON) -m venv .venv

$(DONE)/install: pyproject.toml | $(BIN)/pip
	@echo "Installing Plugwire and its Python dependencies into .venv"
	$(BIN)/pip install -q --disable-pip-version-check "setuptools>=77" -e .
	@mkdir -p $(DONE) && touch $@

$(DONE)/test-tools: pyproject.toml | $(BIN)/pip
	@echo "Installing Plugwire and its Python test tools into .venv"
	$(BIN)/pip install -q --disable-pip-version-check "setuptools>=77" -e ".[test]"
	@mkdir -p $(DONE) && touch $@ $(DONE)/install

$(DONE)/bench-tools: pyproject.toml | $(DONE)/test-tools
	$(BIN)/pip install -q --disable-pip-version-check -e ".[bench]"
	@touch $@

$(DONE)/fuzz-tools: | $(DONE)/install
	$(BIN)/pip install -q --disable-pip-version-check "atheris>=3"
	@touch $@

$(DONE)/build: $(NATIVE) | $(DONE)/install
	$(BIN)/python setup.py -q build_ext --inplace --force
	@touch $@

$(DONE)/strict-build: $(NATIVE) $(DONE)/test-tools
	PLUGWIRE_WERROR=1 $(BIN)/python setup.py -q build_ext --inplace --force
	@touch $@ $(DONE)/build

node_modules/.package-lock.json: package.json package-lock.json
	@echo "Installing Biome and TypeScript into node_modules"
	npm ci --no-audit --no-fund
