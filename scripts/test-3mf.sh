#!/usr/bin/env bash
# Opens what the command writes as 3MF in lib3mf, the format's reference reader. Run `cargo build` first.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

need_python 3mf-python lib3mf pytest
CLIPSPACE=$(realpath -e "${CARGO_TARGET_DIR:-target}/debug/clipspace")
export CLIPSPACE
PYTHONDONTWRITEBYTECODE=1 pytest -p no:cacheprovider --tb=short -q tests/lib3mf "$@"
