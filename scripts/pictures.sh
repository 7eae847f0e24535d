#!/usr/bin/env bash
# Makes the pictures in docs/images again. CLIPSPACE names a built command to use.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

need_adapter
need_xvfb
need "To photograph the window" imagemagick
if [[ -z ${CLIPSPACE:-} ]]; then
    cargo build --release --locked
    export CLIPSPACE=target/release/clipspace
fi

picture() {
    "$CLIPSPACE" render -o "docs/images/$1.png" "${@:2}"
}

# Its window is off to one side, so that the shear shows.
camera=(--vrp "-1.2,1.9,4" --vpn "0,0.2,1" --window "-0.1,1.5,-0.6,0.4" --focal 2.2 --front -0.3 --back -7.6)
for stage in world camera sheared canonical box viewport; do
    picture "stage-$stage" --stage "$stage" --size 780x470 --observer "-42,27,1" "${camera[@]}"
done
for choice in discard keep; do
    picture "negative-w-$choice" --scene infinity --negative-w "$choice" --size 480x300
done
picture section --scene part --size 720x450

# shellcheck disable=SC2016 # The inner shell expands these.
xvfb-run --auto-servernum --server-args '-screen 0 1280x800x24' bash -c '
    exec 3< <("$CLIPSPACE" --verbose 2>&1)
    grep -q idle <&3
    import -window root -depth 8 -strip docs/images/viewer.png'
