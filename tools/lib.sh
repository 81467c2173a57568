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

# confirm_install WHAT: says that WHAT is about to be installed. On a terminal it asks first, and fails unless
# the answer is yes. It never asks if the variable CI is set.
confirm_install() {
    local answer
    if [[ -t 0 && -z ${CI:-} ]]; then
        read -r -p "${0##*/} needs $1. Install? [y/N] " answer || true
        [[ $answer == [yY]* ]] || return 1
    fi
    echo "${0##*/}: installing $1" >&2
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
    confirm_install "the Debian packages ${missing[*]}" || die "cannot go on without ${missing[*]}"
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# need_crate NAME [OPTION...]: installs the program NAME with `cargo install`, unless it is installed.
need_crate() {
    ! command -v "$1" >/dev/null || return 0
    confirm_install "the program $1 from crates.io" || die "cannot go on without $1"
    cargo install --locked "$@"
}

# need_rust_target TRIPLE: adds the target with rustup, unless it is installed. Fails if rustup cannot add it.
need_rust_target() {
    [[ ! -d $(rustc --print target-libdir --target "$1") ]] || return 0
    command -v rustup >/dev/null || return 1
    confirm_install "rustup's target $1" || die "cannot go on without the target $1"
    RUST_BACKTRACE=0 rustup target add "$1" >&2
}

# need_rust_source: adds the source of the standard library with rustup, unless it is installed. Fails if rustup
# cannot add it, or if the answer is no.
need_rust_source() {
    [[ ! -d $(rustc --print sysroot)/lib/rustlib/src/rust/library ]] || return 0
    command -v rustup >/dev/null && confirm_install "rustup's component rust-src" &&
        RUST_BACKTRACE=0 rustup component add rust-src >&2
}

# use_debian_rust TRIPLE: switches to Debian's rustc, with which Cargo can build a standard library from source.
use_debian_rust() {
    echo "${0##*/}: rustup has no target $1, so its standard library is built from Debian's Rust source" >&2
    need_packages rustc-web rust-web-src lld-19
    export RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1
    # Use a separate target directory. In a shared one, each compiler would rebuild the other's build scripts.
    # shellcheck disable=SC2034
    build_dir=$target/debian-rustc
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
