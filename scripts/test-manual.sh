#!/usr/bin/env bash
# Runs each `clipspace` command of the README and the manual as written, with no display. Run `cargo test` first.
# `scripts/demo.sh` builds and then runs that command, so its lines count too.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
built=$(realpath -e "${CARGO_TARGET_DIR:-target}/debug")
PATH=$built:$PATH
unset DISPLAY WAYLAND_DISPLAY
# Mesa prints an error if this is not set.
export XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-/nonexistent}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

commands() {
    # shellcheck disable=SC2016 # The backticks are Markdown's.
    sed -n '/^```sh$/,/^```$/p' "$1" | sed -e :more -e '/\\$/{N;s/\\\n//;b more}' -e 's|^scripts/demo.sh|clipspace|' |
        { grep -E '^(cat [^|]*\| )?clipspace( |$)' || true; }
}

count=0
for page in README.md docs/*.md; do
    # A command may read what an earlier one of its page wrote, and nothing else but the assets.
    folder=$scratch/$(basename "$page")
    mkdir "$folder"
    cp -r "$root/assets" "$folder"
    while IFS= read -r line; do
        echo "$page: $line"
        (cd "$folder" && bash -o pipefail -c "$line" </dev/null >/dev/null)
        count=$((count + 1))
    done < <(commands "$page")
done
(cd "$scratch" && "$built/examples/tutorial" && test -s clipped.png)
echo "$count commands ran, and the tutorial"
((count > 0))
