#!/usr/bin/env bash
# test-browser.sh [--model FILE]...: tests the library and the viewer's page in headless Chromium.
# WASM_BUILD is as in web.sh.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

[[ -n ${CHROMIUM:-} ]] || need "To test in a browser" chromium
need_python browser-python playwright pytest pillow
target=${CARGO_TARGET_DIR:-target}
scripts/web.sh quick
CARGO_TARGET_DIR=$target/wasm ${WASM_BUILD:-cargo build --target wasm32-unknown-unknown} \
    --locked --profile quick --package clipspace-test-page
cargo run --locked --package clipspace-pack -- "$target/wasm/wasm32-unknown-unknown/quick/page.wasm" "$target/test-page"
PYTHONDONTWRITEBYTECODE=1 pytest -p no:cacheprovider --tb=short -rP tests/browser --target "$target" "$@"
