# shellcheck shell=bash
# Functions and variables that the scripts in tools/ share. Sourcing this file changes to the project's root.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# shellcheck disable=SC2034
target=${CARGO_TARGET_DIR:-$PWD/target}

# The rustc flags for link-time optimisation (LTO) of the device program:
# - opt-level=2: LTO for size would not vectorise the png crate, which then takes up to three times as long.
# - inline-threshold=0: LTO does no further inlining, so the rest of the program stays small.
# - outliner-benefit-threshold=24: each function that LLVM's machine outliner creates on aarch64 needs an
#   unwind table entry, and the outliner does not include that in its cost estimate.
# shellcheck disable=SC2034
readonly LINK_FOR_SPEED=(-C opt-level=2 -C llvm-args=-inline-threshold=0 -C llvm-args=-outliner-benefit-threshold=24)

die() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# need_packages PACKAGE...: installs each of these Debian packages that is not installed yet.
need_packages() {
    command -v dpkg-query >/dev/null || die "this script needs Debian or Ubuntu, to install these packages: $*"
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

# unpack_packages ARCHITECTURE FOLDER PACKAGE...: downloads Debian packages and unpacks them into a new
# folder, without installing them.
unpack_packages() {
    local architecture=$1 folder=$2 temp_dir package
    shift 2
    temp_dir=$(mktemp -d)
    mkdir "$temp_dir/partial"
    local apt=(apt-get -qq -o APT::Sandbox::User=root -o "APT::Architecture=$architecture"
        -o "APT::Architectures=$architecture" -o "Dir::State::Lists=$temp_dir" -o "Dir::Cache=$temp_dir"
        -o Dir::State::Status=/dev/null)
    "${apt[@]}" update >&2
    (cd "$temp_dir" && "${apt[@]}" download "$@")
    mkdir -p "$folder.part"
    for package in "$temp_dir"/*.deb; do dpkg -x "$package" "$folder.part"; done
    mv "$folder.part" "$folder"
    rm -r "$temp_dir"
}
