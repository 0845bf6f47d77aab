#!/bin/sh
# Usage: valgrind.sh PLUNIT_FILES PROLOG_COMMAND...
# Runs the tests, and each process that they start, under valgrind. A test may expect its child to
# fail, so the verdict comes from valgrind's logs and not from exit statuses alone.
set -u
files=$1
shift
command -v valgrind >/dev/null || { echo "valgrind is not installed." >&2; exit 2; }
scratch=$(mktemp -d) || exit 2
trap 'rm -rf "$scratch"' EXIT
logs=$scratch/logs
mkdir "$logs"

# Valgrind replaces tcmalloc, which then crashes if Prolog tunes it. So the tuning does nothing.
printf 'void MallocExtension_%s(void) {}\n' \
    MarkThreadBusy MarkThreadIdle MarkThreadTemporarilyIdle ReleaseFreeMemory |
    ${CC:-cc} -shared -fPIC -x c -o "$scratch/untuned.so" - || exit 2

# A child with the argument `flag` runs without the pack. The others need many times longer.
CPU_SECONDS=1500 LD_PRELOAD=$scratch/untuned.so sh "$(dirname "$0")/run.sh" true "$files" \
    valgrind --quiet --trace-children=yes --fair-sched=yes --undef-value-errors=no --vgdb=no \
    --trace-children-skip-by-arg=flag --error-markers=MEMORY-ERROR --log-file="$logs/%p" "$@"
status=$?

faulty=$(grep -l MEMORY-ERROR "$logs"/*)
[ -z "$faulty" ] || { cat $faulty; status=1; }
echo "valgrind: invalid accesses in $(echo $faulty | wc -w) of $(ls "$logs" | wc -l) processes"
exit $status
