# Sourced by the other scripts: installs the system packages that they need.

readonly -a RUN_PACKAGES=(g++ pkg-config libshaderc-dev libvulkan1 mesa-vulkan-drivers libxkbcommon-x11-0 libxcursor1 libxi6)
readonly -a TEST_PACKAGES=(vulkan-validationlayers libvulkan-dev xvfb xauth xdotool x11-xkb-utils x11-apps librsvg2-bin ffmpeg parallel)
# Where there is no shaderc library, as on Ubuntu 22.04, the shaderc-sys crate builds its own copy with these.
readonly -a SHADERC_SOURCE_PACKAGES=(cmake ninja-build python3 git)

# find_missing NAME...: sets the array `missing` to the Debian packages among these that are not installed.
find_missing() {
    missing=()
    local package
    for package in "$@"; do
        [[ "$(dpkg-query -W -f='${db:Status-Status}\n' "$package" 2>/dev/null)" =~ (^|$'\n')installed ]] || missing+=("$package")
    done
}

# is_offered NAME: whether apt's lists, as they are now, have a version of this package.
is_offered() {
    [[ "$(LC_ALL=C apt-cache policy "$1" 2>/dev/null)" =~ Candidate:\ [0-9] ]]
}

# need_packages NAME...: installs the Debian packages among these that are missing, saying which.
need_packages() {
    if ! command -v cargo >/dev/null; then
        echo "graftal needs Rust 1.95 or later: see https://rustup.rs" >&2
        exit 1
    fi
    if ! command -v apt-get >/dev/null; then
        echo "This system has no apt. If the build fails, install a C++ compiler, pkg-config, the Vulkan loader, a Vulkan" >&2
        echo "driver, and either shaderc or CMake, Python and git to build it. On Debian the packages are: $*" >&2
        return
    fi
    local -a missing=() as_root=() from_source=()
    local package
    for package in "$@"; do
        if [[ $package == libshaderc-dev ]]; then from_source+=("${SHADERC_SOURCE_PACKAGES[@]}"); else from_source+=("$package"); fi
    done
    find_missing "$@"
    ((${#missing[@]})) || return 0
    # An earlier run may have settled on the source. Asking apt again would take root at every start.
    if [[ ${missing[*]} == libshaderc-dev ]] && ! is_offered libshaderc-dev; then
        find_missing "${from_source[@]}"
        ((${#missing[@]})) || return 0
    fi
    ((EUID == 0)) || as_root=(sudo)
    echo "Some system packages are missing; updating apt's lists" >&2
    "${as_root[@]}" apt-get update -qq >&2 || true
    find_missing "$@"
    if [[ " ${missing[*]} " == *" libshaderc-dev "* ]] && ! is_offered libshaderc-dev; then
        echo "This system has no libshaderc-dev, so the first build also compiles shaderc, which takes a while" >&2
        find_missing "${from_source[@]}"
        ((${#missing[@]})) || return 0
    fi
    echo "Installing system packages: ${missing[*]}" >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Mesa complains if there is none.
export XDG_RUNTIME_DIR="${XDG_RUNTIME_DIR:-${TMPDIR:-/tmp}}"
