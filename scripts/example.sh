#!/usr/bin/env bash
# example.sh bevy|eframe [ARGUMENT...]: builds and opens one of the examples that are crates of their own.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=scripts/packages.sh
source "$root/scripts/packages.sh"

if [[ ! -f $root/examples/${1:-}/Cargo.toml ]]; then
    echo "usage: $0 bevy|eframe [ARGUMENT...]" >&2
    exit 2
fi
need_adapter
if is_linux; then
    need_x11_libraries
fi
# Bevy asks for a newer Rust than it needs.
CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target/examples} \
    cargo run --locked --ignore-rust-version --manifest-path "$root/examples/$1/Cargo.toml" -- "${@:2}"
