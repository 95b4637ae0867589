# Every target does its own set-up, given Rust and Python. `make help` lists them.

PYTHON ?= python3
VENV ?= .venv
# The cargo profile that is tested: dev, quick or release.
PROFILE ?= dev
# The CPythons of `test-all` and `dist`. A `t` marks a free-threaded build.
VERSIONS ?= 3.10 3.11 3.12 3.13 3.14 3.14t 3.15
# The platforms that `dist` builds for besides this one.
CROSS_TARGETS ?= x86_64-unknown-linux-gnu aarch64-unknown-linux-gnu x86_64-unknown-linux-musl aarch64-unknown-linux-musl
# The dependency group that VENV gets.
GROUP ?= dev
# A release of pydantic, such as 2.13.5, for the tests to use in the place of the one in pyproject.toml.
PYDANTIC ?=
CASES ?= 1000000
SEED ?= 0
FUZZ_SECONDS ?= 600
# A CPython configured with --with-pydebug.
DEBUG_PYTHON ?= python3.11-dbg

python := $(abspath $(VENV))/bin/python
ready := $(VENV)/prepared
ready_for_wheels := $(VENV)/prepared-for-wheels
pip_install := $(python) -m pip install --quiet --disable-pip-version-check
# The release wheel, unpacked, so that it is measured without replacing the development build.
unpacked := $(VENV)/wheel
sources := Cargo.toml Cargo.lock build.rs pyproject.toml $(shell find src python -type f ! -name '*.so' ! -name '*.pyc')
cargo := PYO3_PYTHON=$(python) PYO3_BUILD_EXTENSION_MODULE=1 cargo
data := $(if $(DATA),--data $(DATA))
# That release and its core, in a folder that comes before the environment's own packages.
other_pydantic := $(if $(PYDANTIC),$(abspath $(VENV))/pydantic-$(PYDANTIC))
test_python := $(if $(PYDANTIC),PYTHONPATH=$(other_pydantic)$${PYTHONPATH:+:$$PYTHONPATH}) $(python)
# The order of a generated set follows the hash seed, which is fixed so that a failure can be repeated.
differential := PYTHONHASHSEED=0 $(test_python) -m pytest -q --confcutdir=tests/differential tests/differential
helper_tests := $(addprefix tests/,dates explaining fastapi_apps files incremental messages models rules schema \
	stable_json stored)
conformance := $(python) tests/conformance/run.py $(if $(PYDANTIC),--pydantic $(PYDANTIC))

.DEFAULT_GOAL := help
.NOTPARALLEL:
.PHONY: test-helpers-off help build demo test test-rust test-python test-differential test-other-paths conformance test-pydantic test-all \
	test-storage test-windows test-arm test-musl link-macos conformance-wheel differential-long lint format docs fuzz leaks wheel dist bench clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "%-20s%s\n", $$1, $$2 }' $(MAKEFILE_LIST)

$(python):
	$(PYTHON) -m venv $(VENV)

$(ready_for_wheels): pyproject.toml | $(python)
	$(pip_install) 'pip>=25.1'
	$(pip_install) --group wheel
	touch $@

$(ready): pyproject.toml | $(python)
	$(pip_install) 'pip>=25.1'
	$(pip_install) --group $(GROUP)
	echo '$(CURDIR)/python' > "$$($(python) -c 'import sysconfig; print(sysconfig.get_path("purelib"))')/tamis-dev.pth"
	touch $@

$(abspath $(VENV))/pydantic-%: | $(ready)
	$(pip_install) --no-warn-conflicts --target $@ 'pydantic==$*'

build: $(ready) ## Build the extension into python/tamis (PROFILE=dev, quick or release)
	PYTHON=$(python) scripts/build-dev.sh $(PROFILE)

demo: $(ready) ## Build a release, then show validation, errors and the speed-up (DATA=folder adds real documents)
	PYTHON=$(python) scripts/build-dev.sh release
	@$(python) examples/demo.py
	@$(python) -m benches --sections throughput --engines pydantic-core tamis --only '/(records|citm_catalog|canada)/' $(data)

test: test-rust test-python test-differential conformance ## Run the Rust tests, our pytest suites and conformance

test-rust: $(ready) ## Run the Rust tests
	PYTHON=$(python) scripts/test-rust.sh

test-python: build $(other_pydantic) ## Run our pytest suite (ARGS go to pytest)
	$(test_python) -m pytest -q $(ARGS)

test-differential: build $(other_pydantic) ## Compare tamis with pydantic-core on generated schemas and inputs
	$(differential)

test-helpers-off: build $(other_pydantic) ## Run the helpers' tests with tamis turned off, so on pydantic-core
	TAMIS_ENGINE=pydantic-core $(test_python) -m pytest -q $(helper_tests)

test-other-paths: build ## Run the differential tests without the fast paths, and again without the layout tricks
	TAMIS_GENERAL_PATHS=1 $(differential)
	TAMIS_PORTABLE=1 $(differential)

conformance: build ## Run the suites of pydantic-core and pydantic on tamis (ARGS='core tests/test_json.py -x' for a part)
	$(conformance) $(ARGS)

conformance-wheel: $(if $(WHEEL),$(python),$(unpacked)) ## The same on the release wheel (WHEEL=file names one that is built)
	$(if $(WHEEL),rm -rf $(VENV)/given-wheel && $(python) -m zipfile --extract $(WHEEL) $(VENV)/given-wheel)
	PYTHONPATH=$(if $(WHEEL),$(VENV)/given-wheel,$(unpacked)) $(conformance) $(ARGS)

test-pydantic: build $(other_pydantic) ## With PYDANTIC=2.13.5 or 2.12.5: its own suite, the differential tests and the helpers' tests
	$(test_python) -m pytest -q tests/versions tests/compare $(helper_tests)
	$(differential)
	$(conformance) pydantic

test-all: test-rust ## Run the Python suites on each of VERSIONS, with and without TAMIS_PORTABLE=1
	@scripts/find-python.sh $(VERSIONS)
	@set -e; unset TAMIS_PORTABLE; for version in $(VERSIONS); do \
		interpreter=$$(scripts/find-python.sh $$version); \
		for setting in '' TAMIS_PORTABLE=1; do \
			echo "== CPython $$version $$setting"; \
			env $$setting $(MAKE) --no-print-directory test-python test-differential conformance \
				PYTHON="$$interpreter" VENV=.build/venv-$$version; \
		done; \
	done

# The builds take turns in one target folder, so only PyO3, jiter and tamis are compiled again for each.
test-storage: ## Run the tests of how instances are stored on each of VERSIONS
	@scripts/find-python.sh $(VERSIONS)
	@status=0; for version in $(VERSIONS); do \
		echo "== CPython $$version"; \
		$(MAKE) --no-print-directory test-python ARGS='tests/instances tests/package/test_tricks.py $(ARGS)' GROUP=storage \
			PYTHON="$$(scripts/find-python.sh $$version)" VENV=.build/venv-storage-$$version || status=1; \
	done; exit $$status

test-windows: ## Run our pytest suite on CPython for Windows, under Wine (ARGS go to pytest)
	scripts/platforms/windows.sh -m pytest -q $(ARGS)

test-arm: ## The same on Linux for 64-bit ARM, under qemu
	scripts/platforms/arm.sh -m pytest -q $(ARGS)

test-musl: ## The same on Linux with musl
	scripts/platforms/musl.sh -m pytest -q $(ARGS)

link-macos: ## Link the wheel for macOS on ARM, and check its symbols
	scripts/platforms/macos.sh

differential-long: build $(other_pydantic) ## Compare tamis with pydantic-core on CASES generated cases, from SEED
	PYTHONPATH=tests$(other_pydantic:%=:%)$${PYTHONPATH:+:$$PYTHONPATH} $(python) -m differential --cases $(CASES) --seed $(SEED)

fuzz: $(ready) ## Run each fuzz target under AddressSanitizer for FUZZ_SECONDS (ARGS names some of them)
	PYTHON=$(python) fuzz/run.sh $(FUZZ_SECONDS) $(ARGS)

leaks: ## Count references on DEBUG_PYTHON, whose assertions also check the layout tricks
	$(DEBUG_PYTHON) -c 'import sys; sys.gettotalrefcount'
	CARGO_TARGET_DIR=.build/target-debug $(MAKE) --no-print-directory test-python PYTHON=$(DEBUG_PYTHON) \
		VENV=.build/venv-$(notdir $(DEBUG_PYTHON)) \
		ARGS='tests/robustness/test_leaks.py tests/robustness/test_hostile_objects.py tests/instances $(ARGS)'

lint: build ## Check formatting, lints, types, the extension's stubs and the crates' notices
	cargo fmt --check
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	$(cargo) clippy --quiet --all-targets -- --deny warnings
	$(python) -m ruff format --check
	$(python) -m ruff check
	$(python) -m mypy
	$(python) -m mypy.stubtest --mypy-config-file pyproject.toml tamis._core
	$(python) scripts/crate_licenses.py --check

format: $(ready) ## Format the Rust and the Python
	cargo fmt
	$(python) -m ruff check --fix-only
	$(python) -m ruff format

docs: build ## Build the docs as a site in .build/site, and fail on a broken link
	$(pip_install) --group docs
	$(python) -m mkdocs build

wheel: $(ready_for_wheels) ## Build one release wheel in dist/, with LTO and PGO (TARGET=triple cross-compiles, without PGO)
	PYTHON=$(python) scripts/build-wheel.sh $(if $(TARGET),,$(unpacked))

dist: $(ready_for_wheels) ## Build a release in dist/: the sdist, and wheels for VERSIONS on this platform and CROSS_TARGETS
	MAKE='$(MAKE)' PYTHON=$(python) VERSIONS='$(VERSIONS)' CROSS_TARGETS='$(CROSS_TARGETS)' scripts/build-dist.sh

$(unpacked): $(sources) | $(ready)
	$(MAKE) --no-print-directory wheel

bench: $(ready) $(unpacked) ## Measure the wheel beside pydantic-core and msgspec (DATA=folder; ARGS=--help for more)
	@$(python) -m pip install --quiet --disable-pip-version-check --group bench
	@PYTHONPATH=$(abspath $(unpacked)) $(python) -m benches $(data) $(ARGS)

clean: ## Remove everything that the other targets made
	rm -rf .build .venv dist target python/tamis/*.so
