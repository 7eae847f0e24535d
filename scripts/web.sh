#!/usr/bin/env bash
# web.sh [quick]: builds the viewer as a static page in target/site, and prints the size of its download.
# With `quick` it is built sooner, and is many times as large.
# WASM_BUILD replaces the command that builds for wasm, where rustup cannot add that target.
set -euo pipefail
cd "$(dirname "$0")/.."

profile=${1:-web}
target=${CARGO_TARGET_DIR:-target}
site=$target/site
if [[ -z ${WASM_BUILD:-} ]]; then
    rustup target add wasm32-unknown-unknown
fi
CARGO_TARGET_DIR=$target/wasm ${WASM_BUILD:-cargo build --target wasm32-unknown-unknown} \
    --locked --profile "$profile" --bin clipspace
rm -rf "$site"
cargo run --locked --package clipspace-pack -- "$target/wasm/wasm32-unknown-unknown/$profile/clipspace.wasm" "$site"
cp web/index.html "$site"

echo "The page is $(($(cat "$site"/* | wc -c) / 1000)) kB, or $(($(gzip -9 -c "$site"/* | wc -c) / 1000)) kB with gzip."
echo "Put $site on any web server. To try it: python3 -m http.server --bind 127.0.0.1 --directory $site"
