#!/usr/bin/env bash
# Prints the table of docs/performance.md: bench.sh [gpu|cpu|section|frame|launch]... [--model FILE]
set -euo pipefail
caller=$PWD
cd "$(dirname "$0")/.."
source scripts/packages.sh

need_adapter
need_python bench-python 'vtk==9.7.*' trimesh scipy shapely networkx rtree mapbox-earcut manifold3d
CLIPSPACE_BENCH_PYTHON=$(command -v python)
export CLIPSPACE_BENCH_PYTHON

screen=()
if is_linux && [[ -z ${DISPLAY:-}${WAYLAND_DISPLAY:-} ]]; then
    need_xvfb
    screen=(xvfb-run --auto-servernum --server-args '-screen 0 1280x800x24')
fi
# Cargo runs a benchmark in the project's folder.
arguments=()
for argument; do
    [[ -f $caller/$argument ]] && argument=$caller/$argument
    arguments+=("$argument")
done
${screen[@]+"${screen[@]}"} cargo bench --locked --bench table -- ${arguments[@]+"${arguments[@]}"}
