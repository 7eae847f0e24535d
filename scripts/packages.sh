# shellcheck shell=bash
# Installs what the other scripts need, on Debian and its relatives. They source this file.

# need WHY PACKAGE...: installs those of the packages that are missing, and says so first.
need() {
    local why=$1 missing=() package as_root=()
    shift
    if ! command -v apt-get >/dev/null; then
        echo "There is no apt-get here. $why, install what Debian calls: $*" >&2
        return
    fi
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "$why, installing with apt-get: ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

step() {
    printf '\n=== %s (at %s)\n' "$*" "$(date +%T)"
}

# Says that a step is not run, and keeps that for the end of .ci/run.
leave_out() {
    step "LEFT OUT: $*"
    echo "$*" >>"${LEFT_OUT:-/dev/null}"
}

is_linux() {
    [[ $(uname) == Linux ]]
}

need_adapter() {
    is_linux || return 0
    if compgen -G '/usr/share/vulkan/icd.d/*.json' >/dev/null || compgen -G '/etc/vulkan/icd.d/*.json' >/dev/null; then
        /sbin/ldconfig -p | grep libvulkan.so.1 >/dev/null || need "To load the Vulkan driver" libvulkan1
    else
        need "To draw without a GPU (Mesa's software Vulkan driver)" mesa-vulkan-drivers libvulkan1
    fi
}

# winit loads these at run time.
need_x11_libraries() {
    need "To open a window" libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0
}

need_xvfb() {
    need_x11_libraries
    need "To run the window with no screen" xvfb xauth xdotool
}

need_venv() {
    python3 -c 'import ensurepip' 2>/dev/null || need "To run Python tools" python3-venv
}

# need_python NAME REQUIREMENT...: makes the environment target/NAME, and puts it first on the path.
need_python() {
    local folder=$PWD/target/$1
    shift
    need_venv
    [[ -x $folder/bin/pip ]] || python3 -m venv "$folder"
    echo "Installing into $folder with pip: $*" >&2
    "$folder/bin/pip" install --quiet --disable-pip-version-check "$@"
    PATH=$folder/bin:$PATH
}

# Copies the benchmark's peer for hidden lines to target/edges, and installs what it imports beside it.
need_edges_peer() {
    command -v npm >/dev/null || need "To run the benchmark's peer for hidden lines" nodejs npm
    mkdir -p target/edges
    cp benches/edges/* target/edges
    echo "Installing into $PWD/target/edges with npm: what benches/edges/package.json names" >&2
    npm install --prefix target/edges --ignore-scripts --no-package-lock --no-audit --no-fund --silent
}
