#!/bin/sh
# Usage, from the Makefile: build_core.sh optional|required
# Leaves at $MODULE a core that fits both these sources and $PROLOG_EXECUTABLE, or no core.
set -eu
need=$1
prebuilt=prebuilt/${MODULE#lib/}

prolog() { "$PROLOG_EXECUTABLE" -f none --no-packs "$@"; }
flag() { prolog -g "current_prolog_flag($1,V),write(V)" -t halt; }

sources=$(find Cargo.toml Cargo.lock build.rs compat src -type f ! -name '.*' |
    LC_ALL=C sort | xargs cat | cksum)

# The rename leaves a running Prolog with the library that it has mapped.
place() {
    mkdir -p "${MODULE%/*}"
    cmp -s "$1" "$MODULE" || { cp "$1" "$MODULE.$$" && mv -f "$MODULE.$$" "$MODULE"; }
    has_these_sources "$MODULE" || echo "$sources" >"$MODULE.sources"
}

has_these_sources() { [ "$(cat "$1.sources" 2>/dev/null)" = "$sources" ]; }

loads() {
    prolog -g "use_module('prolog/safe_unify/host/foreign')" -g has_core -t halt >/dev/null 2>&1
}

do_without() {
    if has_these_sources "$MODULE" && loads; then exit 0; fi
    rm -f "$MODULE" "$MODULE.sources"
    if [ "$need" = required ]; then
        echo "safe_unify: this target needs the core, but $1." >&2
        exit 1
    fi
    # pack_install shows a line with "warning:" on the standard error also when told to be quiet.
    echo "safe_unify: warning: sound files will run at the speed of the occurs_check flag, as $1;" \
        "for the rest, $2 and run pack_rebuild(safe_unify) or make." >&2
    exit 0
}

if has_these_sources "$prebuilt"; then
    place "$prebuilt"
    if loads; then exit 0; fi
fi

wanted=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
remedy="install Rust $wanted or later, a C compiler and libclang"
found=$($CARGO --version 2>/dev/null | cut -d ' ' -f 2)
[ -n "$found" ] || do_without "cargo was not found" "$remedy"
[ "$(printf '%s\n' "$wanted" "$found" | sort -t . -k 1,1n -k 2,2n | head -n 1)" = "$wanted" ] ||
    do_without "Rust $found is too old" "$remedy"
${CC:-cc} --version >/dev/null 2>&1 || do_without "no C compiler was found" "$remedy"
include=$(flag home)/include
[ -f "$include/SWI-Prolog.h" ] ||
    do_without "SWI-Prolog.h was not found" "install SWI-Prolog's development files"

# Cargo goes by the headers' times, and a package manager gives new headers old times.
host=$({ echo "$include"; cat "$include/SWI-Prolog.h" "$include/SWI-Stream.h"; } | cksum)
release=${BUILT%/*}
if [ "$(cat "$release/prolog-headers" 2>/dev/null)" != "$host" ]; then
    [ ! -d "$release" ] || $CARGO clean --quiet --release --locked -p swipl-fli -p safe_unify || :
    mkdir -p "$release"
    echo "$host" >"$release/prolog-headers"
fi

# The output is held back, as pack_install takes any line with "error:" for an error of its own.
log=$release/build.log
[ -f "$BUILT" ] || echo "safe_unify: building the core, which takes a minute or two."
if $CARGO build --quiet --release --locked >"$log" 2>&1; then
    cat "$log" >&2
    place "$BUILT"
elif grep -q -i 'unable to find libclang' "$log"; then
    do_without "libclang was not found" "install it"
elif [ -n "${SWIPL_PACK_VERSION:-}" ]; then
    do_without "cargo failed" "see $log"
else
    cat "$log" >&2
    exit 1
fi
