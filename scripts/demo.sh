#!/usr/bin/env bash
# Builds and runs clipspace with the arguments given, after installing a driver if there is none.
set -euo pipefail
root=$(dirname "$0")/..
source "$root/scripts/packages.sh"

need_adapter
if is_linux && [[ -n ${DISPLAY:-} ]]; then
    need_x11_libraries
fi
# With an example, cargo gives the dependencies the features that the tests need, and the two share one build.
cargo build --locked --manifest-path "$root/Cargo.toml" --bin clipspace --example existing_renderer
target=${CARGO_TARGET_DIR:-$root/target}
# With no display the viewer writes a picture, which belongs with the build.
if [[ ${1:--} == -* && " $* " != *" -o"* && " $* " != *" --output"* ]]; then
    set -- "$@" --output "$target/demo.png"
fi
WGPU_VALIDATION=${WGPU_VALIDATION:-0} exec "$target/debug/clipspace" "$@"
