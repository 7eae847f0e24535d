#!/usr/bin/env bash
# Runs the tests, those of the window too, after installing what they need.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

need_adapter
if is_linux; then
    need_xvfb
fi
cargo test --locked
cargo test --locked --test viewer -- --ignored
