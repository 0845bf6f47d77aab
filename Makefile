# pack_install runs `make`, `make check` and `make install`, and `make distclean` on a rebuild.
SWIPL ?= swipl
CARGO ?= cargo
CARGO_TARGET_DIR ?= target

flag = $(shell "$(1)" -f none --no-packs -g "current_prolog_flag($(2),V),write(V)" -t halt)
ARCH := $(call flag,$(SWIPL),arch)
ifeq ($(ARCH),)
$(error Cannot run '$(SWIPL)': install SWI-Prolog, or set SWIPL to its executable)
endif
MODULE := lib/$(ARCH)/safe_unify.$(call flag,$(SWIPL),shared_object_extension)
BUILT := $(CARGO_TARGET_DIR)/release/libsafe_unify.$(if $(findstring darwin,$(ARCH)),dylib,so)
PROLOG := "$(SWIPL)" -f none --no-packs --on-error=status -p library=prolog -p foreign=lib/$(ARCH)

# Cargo rebuilds the bindings whenever SWIPL changes, so name the default Prolog in one way only.
ifeq ($(realpath $(shell command -v "$(SWIPL)")),$(realpath $(shell command -v swipl)))
unexport SWIPL
else
export SWIPL
endif

BUILD_CORE := PROLOG_EXECUTABLE="$(SWIPL)" CARGO="$(CARGO)" MODULE=$(MODULE) BUILT="$(BUILT)" \
    sh compat/build_core.sh

.PHONY: all core precompiled check install test test-prolog lint clean distclean

# Does without the core where it cannot be built. Targets that need it depend on `core`.
all: precompiled
	@$(BUILD_CORE) optional

core: precompiled
	@$(BUILD_CORE) required

precompiled:
	@$(PROLOG) -g precompile -t halt prolog/safe_unify/host/precompile.pl || \
	    echo "safe_unify: the modules were not precompiled, and will load from their sources."

check:
	@$(PROLOG) -g "use_module(library(safe_unify))" -g "\+ safe_unify(X, f(X))" \
	    -g "\+ exists_file('$(MODULE)') ; \+ nsto(X, f(X))" -t halt

# The library is used where `make` puts it.
install:
	@:

# A pack that installs without a compiler. The core is kept out of lib/, where pack_install would
# trust it without running `make`.
VERSION := $(shell sed -n "s/^version('\(.*\)')\./\1/p" pack.pl)
SHIPPED := .cargo CONTRIBUTING.md Cargo.lock Cargo.toml LICENSE Makefile README.md app bench bin build.rs compat \
    docs examples pack.pl prolog src tests

.PHONY: dist
dist: core
	rm -rf dist/safe_unify && mkdir -p dist/safe_unify/prebuilt/$(ARCH)
	cp -Rp $(SHIPPED) dist/safe_unify
	cp -p $(MODULE) $(MODULE).sources dist/safe_unify/prebuilt/$(ARCH)
	cd dist && tar -czf safe_unify-$(VERSION).tgz safe_unify && rm -rf safe_unify

# `make test-prolog TESTS=tests/host/test_boundary.pl` runs one file.
TESTS ?= $(sort $(wildcard tests/test_*.pl tests/*/test_*.pl))

TESTS_WITHOUT_RUST := tests/host/test_precompiled.pl tests/guard/test_without_core.pl

test: all
	@if [ -f $(MODULE) ] && $(CARGO) --version >/dev/null 2>&1; then \
	    sh tests/run.sh "$(CARGO) test --release --locked" "$(TESTS)" $(PROLOG); \
	else \
	    echo "Running only the tests that need no Rust."; \
	    sh tests/run.sh true "$(TESTS_WITHOUT_RUST)" $(PROLOG); \
	fi

test-prolog: core
	@sh tests/run.sh true "$(TESTS)" $(PROLOG)

.PHONY: test-wasm
test-wasm:
	npm install --silent --no-audit --no-fund --no-save --ignore-scripts --prefix target/wasm \
	    swipl-wasm@8.0.5
	@NODE_PATH="$(CURDIR)/target/wasm/node_modules" node tests/wasm.js

.PHONY: test-valgrind
test-valgrind: core
	@sh tests/valgrind.sh "$(wildcard $(VALGRIND_TESTS))" $(PROLOG)

VALGRIND_TESTS ?= tests/guard/test_reloading.pl tests/guard/test_concurrency.pl tests/guard/test_faults.pl

# Needs root. The folder TREE is made if it is absent.
.PHONY: test-debian13
test-debian13:
	@sh tests/debian13.sh "$(TREE)"

# The property tests of the paper, on many more cases.
.PHONY: test-paper-long
test-paper-long: core
	PAPER_CASES=1000000 $(CARGO) test --release --locked --test paper_deciders
	@PAPER_SCALE=20 sh tests/run.sh true "$(wildcard tests/paper/test_paper_*.pl)" $(PROLOG)

.PHONY: test-domain-long
test-domain-long:
	DOMAIN_CASES=50000 $(CARGO) test --release --locked --test domain

# Links this directory into the user's packs, and runs an example from elsewhere.
.PHONY: demo
demo: all
	"$(SWIPL)" --on-error=status -g "use_module(library(prolog_pack))" \
	    -g "set_setting(prolog_pack:server, '')" \
	    -g "pack_install('.', [interactive(false), inquiry(false), register(false), global(false)])" -t halt
	cd / && "$(SWIPL)" --on-error=status -g main -t halt "$(CURDIR)/examples/type_inference.pl"

lint: core
	$(CARGO) fmt --check
	$(CARGO) check --locked
	$(CARGO) clippy --locked --all-targets -- -D warnings
	$(PROLOG) --on-warning=status -g "create_prolog_flag(source, true, [])" \
	    -g lint -t halt tests/lint.pl -- $$(find prolog -name '*.pl')
	@for file in $(TESTS) $(wildcard examples/*.pl bench/*.pl); do echo "lint $$file"; \
	    $(PROLOG) --on-warning=status -g lint -t halt tests/lint.pl -- $$file || exit 1; done

# PROGRAMS names folders of programs with top/0. `make bench BENCH=--help` lists the options.
TABLE ?= target/bench.tsv
PLOTS ?= target

.PHONY: bench
bench: core
	@mkdir -p $(dir $(TABLE))
	@$(PROLOG) -g benchmark -t halt bench/run.pl -- --table=$(TABLE) $(BENCH) $(PROGRAMS)

# Draws TABLE, whose form bench/plot.pl gives, as PLOTS/summary.svg and PLOTS/benchmark.svg.
.PHONY: plots
plots:
	@mkdir -p $(PLOTS)
	@$(PROLOG) -g plots -t halt bench/plot.pl -- $(PLOTS)/summary.svg $(PLOTS)/benchmark.svg <$(TABLE)

# `make fuzz FUZZ=--help` lists the options.
GOALS ?= 100000
SEED ?= 1

.PHONY: fuzz
fuzz: core
	@$(PROLOG) -g fuzz -t halt tests/fuzz/fuzz.pl -- --goals=$(GOALS) --seed=$(SEED) $(FUZZ)

# Drops one condition of a proof at a time, in a copy, and expects the tests to notice.
.PHONY: weaken
weaken:
	@$(PROLOG) -g weaken -t halt tests/weaken.pl -- $(RULES)

.PHONY: bench-paper
bench-paper: core
	@$(PROLOG) -g paper_benchmark -t halt bench/paper.pl

.PHONY: bench-check
bench-check: core
	@$(PROLOG) -g check_library -t halt bench/check_library.pl

clean:
	rm -rf target dist

distclean: clean
	rm -rf lib
