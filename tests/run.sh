#!/bin/sh
# Usage: run.sh CARGO_TEST_COMMAND PLUNIT_FILES PROLOG_COMMAND...
# Each file gets a process of its own. The last line is `N passed, N failed`.
cargo_test=$1 files=$2
shift 2
scratch=$(mktemp -d) || exit 2
trap 'rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM
log=$scratch/log

# The tests neither see nor change the user's packs and settings. Rust stays where it is.
export CARGO_HOME="${CARGO_HOME:-$HOME/.cargo}" RUSTUP_HOME="${RUSTUP_HOME:-$HOME/.rustup}"
export HOME="$scratch/home" XDG_DATA_DIRS="$scratch/home" XDG_CONFIG_DIRS="$scratch/home"
unset XDG_DATA_HOME XDG_CONFIG_HOME
mkdir "$HOME"

# A command that fails without reporting a failed test, as on a crash, still counts as one.
run() {
    { "$@" 2>&1 </dev/null; echo "exit status: $?"; } | tee -a "$log" | grep -av '^exit status: 0$'
}

run $cargo_test
for file in $files; do
    echo "== $file"
    run "$@" -g run_file -t halt tests/support/run_file.pl -- "$file"
done

awk '/^test result: / { passed += $4; here += $6 }
     /exit status: [0-9]+$/ { failed += (here == 0 && $NF != 0) ? 1 : here; here = 0 }
     END { printf "%d passed, %d failed\n", passed, failed; exit failed > 0 }' "$log"
