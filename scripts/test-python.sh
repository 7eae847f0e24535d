#!/usr/bin/env bash
# Tests the Python package and checks its types. It reuses what scripts/demo.sh or `cargo test` has compiled.
# Its arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

need_adapter
need_python package-python numpy trimesh scipy shapely networkx rtree pillow pytest mypy

# maturin would build the binding alone, and so compile every dependency again with fewer features.
# Beside the example they have those of the main build.
PYO3_BUILD_EXTENSION_MODULE=1 cargo build --locked --package clipspace --package clipspace-python \
    --lib --example existing_renderer
staged=$PWD/target/package
rm -rf "$staged"
mkdir "$staged"
cp -r python/clipspace "$staged"
cp "${CARGO_TARGET_DIR:-target}/debug/lib_native.so" "$staged/clipspace/_native.abi3.so"

export PYTHONPATH=$staged PYTHONDONTWRITEBYTECODE=1
pytest -p no:cacheprovider --tb=short -q python/tests "$@"
# These leave their caches where they run.
cd "$staged"
mypy --strict --untyped-calls-exclude trimesh --cache-dir ../mypy-package clipspace
python -m mypy.stubtest clipspace._native
