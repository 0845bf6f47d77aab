#!/bin/sh
# Usage: debian13.sh TREE [MAKE_ARGUMENT...]
# Runs `make test` with the SWI-Prolog (9.2.9) and Rust (1.85) of Debian 13, on a copy of this
# checkout inside TREE. Needs root, and cargo to hand over the crates. If TREE is absent,
# debootstrap makes it, from $MIRROR if that is set.
set -eu
[ -n "${1:-}" ] ||
    { echo "Name a folder for the tree: make test-debian13 TREE=FOLDER" >&2; exit 2; }
tree=$(realpath -m "$1")
shift
[ $# -gt 0 ] || set -- test
cd "$(dirname "$0")/.."

[ -e "$tree" ] || debootstrap --variant=minbase trixie "$tree" ${MIRROR:+"$MIRROR"}
if [ "$tree" = / ] || ! grep -qs '^13\.' "$tree/etc/debian_version"; then
    echo "$tree is not a separate Debian 13 tree." >&2
    exit 2
fi

# The mounts end with the command.
inside() {
    unshare --mount sh -ec '
        mount -t proc proc "$1/proc"
        mount --rbind /dev "$1/dev"
        exec chroot "$@"' sh "$tree" /usr/bin/env -i HOME=/root LANG=C.UTF-8 \
        PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive "$@"
}

packages="swi-prolog-nox swi-prolog-test gprolog gprolog-doc cargo rustc libclang-dev gcc libc6-dev
    make git"
if ! inside dpkg --status $packages >/dev/null 2>&1; then
    inside apt-get update -q
    inside apt-get install -qy --no-install-recommends $packages
fi

# The last build is kept. Cargo goes by the files' times, which tar keeps.
copy=/root/safe_unify
mkdir -p "$tree$copy" "$tree/root/.cargo"
find "$tree$copy" -mindepth 1 -maxdepth 1 ! -name target -exec rm -rf {} +
git ls-files -z --cached --others --exclude-standard |
    tar --null --files-from=- --ignore-failed-read --format=posix -cf - | tar -C "$tree$copy" -xf -

cargo vendor --quiet --locked "$tree/root/crates" >/dev/null
cat >"$tree/root/.cargo/config.toml" <<END
source.crates-io.replace-with = "vendored"
source.vendored.directory = "/root/crates"
END

inside make -C "$copy" "$@"
