#!/usr/bin/env bash
# Builds and runs clipspace with the arguments given, after installing a driver if there is none.
set -euo pipefail
root=$(dirname "$0")/..
source "$root/scripts/packages.sh"

need_adapter
if is_linux && [[ -n ${DISPLAY:-} ]]; then
    need_x11_libraries
fi
exec cargo run --release --locked --manifest-path "$root/Cargo.toml" -- "$@"
