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

# photograph NAME COMMAND...: the window of a command, once it has stood still for two seconds.
photograph() {
    # shellcheck disable=SC2016 # The inner shell expands these.
    xvfb-run --auto-servernum --server-args '-screen 0 1280x800x24' bash -c '
        "${@:2}" &
        trap "kill $!" EXIT
        window=$(xdotool search --sync --onlyvisible --name .)
        until [[ ${now:-1 } != "1 "* && $now == "${before:-}" ]]; do
            before=${now:-}
            sleep 2
            now=$(import -window "$window" -depth 8 -strip png:- | tee "$1" | identify -format "%k %#" -)
        done' - "docs/images/$1.png" "${@:2}"
}

for stage in world camera sheared canonical box viewport; do
    picture "stage-$stage" --stage "$stage" --size 780x470
done
for choice in discard keep; do
    picture "negative-w-$choice" --scene infinity --negative-w "$choice" --size 560x350
done
"$CLIPSPACE" draw --scene part --page 200x140 -o docs/images/drawing.svg

cargo build --locked --example tutorial
(cd docs/images && ../../target/debug/examples/tutorial && mv clipped.png tutorial.png)

photograph viewer "$CLIPSPACE" view --stage camera --passes 1 \
    --pick=-1.989,0,1.599:-2.4,0,1.1:-2.4,0,1.9:-1.6,0,1.9
photograph inspect "$CLIPSPACE" view --scene part --panel inspect --highlight 'outer race' --measure=-31,52,0:31,52,0
photograph eframe scripts/example.sh eframe
