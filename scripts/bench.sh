#!/usr/bin/env bash
# Prints the table of docs/performance.md: bench.sh [gpu|cpu|scene|section|drawing|frame|launch]... [--assembly FILE] [--model FILE...]
# `bench.sh python [--model FILE...]` prints only that of the Python package, which otherwise follows the whole table.
set -euo pipefail
caller=$PWD
cd "$(dirname "$0")/.."
source scripts/packages.sh

need_adapter
need_python bench-python 'vtk==9.7.*' trimesh scipy shapely networkx rtree mapbox-earcut manifold3d
if [[ ${1:---} == --* || $1 == python ]]; then
    pip install --quiet --disable-pip-version-check --force-reinstall --no-deps ./python
    package=(python "$PWD/benches/package.py" "$@")
fi
if [[ ${1:-} == python ]]; then
    cd "$caller"
    exec "${package[@]}"
fi
CLIPSPACE_BENCH_PYTHON=$(command -v python)
export CLIPSPACE_BENCH_PYTHON
need_edges_peer
export CLIPSPACE_BENCH_EDGES=$PWD/target/edges/peer.mjs

screen=()
if is_linux && [[ -z ${DISPLAY:-}${WAYLAND_DISPLAY:-} ]]; then
    need_xvfb
    screen=(xvfb-run --auto-servernum --server-args '-screen 0 1280x800x24')
fi
cargo build --release --locked --package clipspace --package clipspace-bench
bench=$(realpath "${CARGO_TARGET_DIR:-target}/release/clipspace-bench")
cd "$caller"
${screen[@]+"${screen[@]}"} "$bench" "$@"
${package[@]+"${package[@]}"}
