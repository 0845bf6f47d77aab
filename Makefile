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

.PHONY: all check install test test-prolog lint clean distclean

# The rename leaves a running Prolog with the library that it has mapped.
all:
	$(CARGO) build --release --locked
	@mkdir -p lib/$(ARCH)
	@cmp -s "$(BUILT)" $(MODULE) || { cp "$(BUILT)" $(MODULE).$$$$ && mv -f $(MODULE).$$$$ $(MODULE); }

check: all
	$(PROLOG) -g "use_module(library(safe_unify))" \
	    -g "safe_unify_foreign:core_copy(f(X,X,_),C), C =@= f(X,X,_)" -t halt

# The library is used where `make` puts it.
install: all

# `make test-prolog TESTS=tests/test_boundary.pl` runs one file.
TESTS ?= $(sort $(wildcard tests/test_*.pl))

test: all
	@sh tests/run.sh "$(CARGO) test --release --locked" "$(TESTS)" $(PROLOG)

test-prolog: all
	@sh tests/run.sh true "$(TESTS)" $(PROLOG)

# The property tests of the paper, on many more cases.
.PHONY: test-paper-long
test-paper-long: all
	PAPER_CASES=1000000 $(CARGO) test --release --locked --test paper_deciders
	@PAPER_SCALE=20 sh tests/run.sh true "$(wildcard tests/test_paper_*.pl)" $(PROLOG)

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

lint: all
	$(CARGO) fmt --check
	$(CARGO) check --locked
	$(CARGO) clippy --locked --all-targets -- -D warnings
	$(PROLOG) --on-warning=status -g lint -t halt tests/lint.pl -- $$(find prolog -name '*.pl')
	@for file in $(TESTS) $(wildcard examples/*.pl bench/*.pl); do echo "lint $$file"; \
	    $(PROLOG) --on-warning=status -g lint -t halt tests/lint.pl -- $$file || exit 1; done

# PROGRAMS names folders of programs with top/0. `make bench BENCH=--help` lists the options.
PLOT ?= target/bench.svg

.PHONY: bench
bench: all
	@mkdir -p $(dir $(PLOT))
	@$(PROLOG) -g benchmark -t halt bench/run.pl -- --plot=$(PLOT) $(BENCH) $(PROGRAMS)

# `make fuzz FUZZ=--help` lists the options.
GOALS ?= 100000
SEED ?= 1

.PHONY: fuzz
fuzz: all
	@$(PROLOG) -g fuzz -t halt tests/fuzz/fuzz.pl -- --goals=$(GOALS) --seed=$(SEED) $(FUZZ)

# Drops one condition of a proof at a time, in a copy, and expects the fuzzer to notice.
.PHONY: weaken
weaken:
	@$(PROLOG) -g weaken -t halt tests/weaken.pl -- $(RULES)

.PHONY: bench-paper
bench-paper: all
	@$(PROLOG) -g paper_benchmark -t halt bench/paper.pl

.PHONY: bench-check
bench-check: all
	@$(PROLOG) -g check_library -t halt bench/check_library.pl

clean:
	rm -rf target

distclean: clean
	rm -rf lib
