# Sourced by the other scripts: installs the system packages that they need.

readonly -a RUN_PACKAGES=(g++ pkg-config libshaderc-dev libvulkan1 mesa-vulkan-drivers libxkbcommon-x11-0 libxcursor1 libxi6)
readonly -a TEST_PACKAGES=(vulkan-validationlayers libvulkan-dev xvfb xauth xdotool x11-xkb-utils x11-apps librsvg2-bin ffmpeg parallel)

# need_packages NAME...: installs the Debian packages among these that are missing, saying which.
need_packages() {
    if ! command -v cargo >/dev/null; then
        echo "graftal needs Rust 1.95 or later: see https://rustup.rs" >&2
        exit 1
    fi
    if ! command -v apt-get >/dev/null; then
        echo "This system has no apt. If the build fails, install a C++ compiler, pkg-config, shaderc with its" >&2
        echo "headers, the Vulkan loader and a Vulkan driver. On Debian the packages are: $*" >&2
        return
    fi
    local -a missing=() as_root=()
    local package
    for package in "$@"; do
        [[ "$(dpkg-query -W -f='${db:Status-Status}\n' "$package" 2>/dev/null)" =~ (^|$'\n')installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing system packages: ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2 || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Mesa complains if there is none.
export XDG_RUNTIME_DIR="${XDG_RUNTIME_DIR:-${TMPDIR:-/tmp}}"
