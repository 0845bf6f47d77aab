#!/bin/sh
# Usage: valgrind.sh PLUNIT_FILES PROLOG_COMMAND...
# Runs the tests, and each process that they start, under valgrind. A test may expect its child to
# fail, so the verdict comes from valgrind's logs and not from exit statuses alone.
set -u
files=$1
shift
command -v valgrind >/dev/null || { echo "valgrind is not installed." >&2; exit 2; }
logs=$(mktemp -d) || exit 2
trap 'rm -rf "$logs"' EXIT

sh "$(dirname "$0")/run.sh" true "$files" \
    valgrind --quiet --trace-children=yes --fair-sched=yes --undef-value-errors=no --vgdb=no \
    --error-markers=MEMORY-ERROR --log-file="$logs/%p" "$@"
status=$?

faulty=$(grep -l MEMORY-ERROR "$logs"/*)
[ -z "$faulty" ] || { cat $faulty; status=1; }
echo "valgrind: invalid accesses in $(echo $faulty | wc -w) of $(ls "$logs" | wc -l) processes"
exit $status
