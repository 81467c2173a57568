# shellcheck shell=bash
# Shared by the scripts in tools/. Sourcing it moves to the project's root.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# shellcheck disable=SC2034
target=${CARGO_TARGET_DIR:-$PWD/target}

# Link-time optimisation for size would not vectorise the png crate, which then takes up to three
# times as long. With no further inlining, the rest stays small. Each function that aarch64's
# outliner makes costs an unwind entry, which it does not count.
# shellcheck disable=SC2034
readonly LINK_FOR_SPEED=(-C opt-level=2 -C llvm-args=-inline-threshold=0 -C llvm-args=-outliner-benefit-threshold=24)

die() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# Installs those of the given Debian packages that are missing.
need_packages() {
    command -v dpkg-query >/dev/null || die "this needs Debian or Ubuntu, for the packages: $*"
    local missing=() package as_root=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# unpack_packages ARCHITECTURE FOLDER PACKAGE...: unpacks packages into a new folder, and installs nothing.
unpack_packages() {
    local architecture=$1 folder=$2 work package
    shift 2
    work=$(mktemp -d)
    mkdir "$work/partial"
    local apt=(apt-get -qq -o APT::Sandbox::User=root -o "APT::Architecture=$architecture"
        -o "APT::Architectures=$architecture" -o "Dir::State::Lists=$work" -o "Dir::Cache=$work"
        -o Dir::State::Status=/dev/null)
    "${apt[@]}" update >&2
    (cd "$work" && "${apt[@]}" download "$@")
    mkdir -p "$folder.part"
    for package in "$work"/*.deb; do dpkg -x "$package" "$folder.part"; done
    mv "$folder.part" "$folder"
    rm -r "$work"
}
