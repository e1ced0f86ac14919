#!/bin/sh
# Builds ../libfixmat_r.a. FIXMAT_PROFILE=dev asks for a quick build, and CARGO_TARGET_DIR for a
# target folder that is kept.
set -eu
cd "$(dirname "$0")"
PATH="$PATH:${HOME:-}/.cargo/bin"

if ! cargo --version || ! rustc --version; then
    echo "fixmat needs Rust 1.95 or later, with cargo on the PATH: see https://rustup.rs" >&2
    exit 1
fi
if [ ! -f fixmat/src/lib.rs ]; then
    echo "fixmat's sources are missing: install a release's tarball, or run R CMD build in a whole clone, with its symbolic links" >&2
    exit 1
fi
if [ -n "${CARGO_BUILD_TARGET:-}" ] && [ -z "${CARGO_UNSTABLE_BUILD_STD:-}" ] &&
    [ ! -d "$(rustc --print target-libdir --target "$CARGO_BUILD_TARGET")" ]; then
    echo "Rust lacks the target that R needs: run rustup target add $CARGO_BUILD_TARGET" >&2
    exit 1
fi

profile=${FIXMAT_PROFILE:-release}
folder=$profile
[ "$profile" != dev ] || folder=debug

# CRAN allows two jobs, no network, and no writing outside this folder.
trap 'rm -rf target' EXIT
mkdir -p target
set -- --jobs "${CARGO_BUILD_JOBS:-2}"
if [ -f vendor.tar.xz ]; then
    xz -dc vendor.tar.xz | (cd target && tar -xf -)
    set -- "$@" --offline --config 'source.crates-io.replace-with="vendor"' --config 'source.vendor.directory="target/vendor"'
    export CARGO_HOME="$PWD/target/home"
fi

# Otherwise the C in the crates is built for the newest macOS, and R's linker warns of that.
export MACOSX_DEPLOYMENT_TARGET="${MACOSX_DEPLOYMENT_TARGET:-11.0}"

# This crate uses no other crate than the library does, so the library's lock file pins them all.
cp fixmat/Cargo.lock Cargo.lock
cargo build "$@" --profile "$profile" --target-dir "${CARGO_TARGET_DIR:-target}"
cp "${CARGO_TARGET_DIR:-target}/${CARGO_BUILD_TARGET:-.}/$folder/libfixmat_r.a" ..
