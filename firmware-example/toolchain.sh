# Finds or sets up what the firmware needs. Source this file from bash, then call:
#
#   use_targets TARGET...   afterwards cargo builds and lints for these bare-metal targets
#   use_qemu                afterwards qemu-system-arm is on the PATH
#   use_defmt_print         afterwards defmt-print is on the PATH
#
# Each uses what is installed if it can. Otherwise it unpacks Debian packages, or builds a crate, under
# $ARITHZETA_CACHE. Nothing is installed system-wide, and root is not needed.

cache=${ARITHZETA_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/arithzeta}
mkdir -p "$cache/tools/bin"
PATH=$PATH:$cache/tools/bin

note() { echo "arithzeta: $*" >&2; }

# apt's own commands, with a package index that lives in the cache.
private_apt() {
    local command=$1
    shift
    "$command" -o "Dir::State::Lists=$cache/index" -o "Dir::Cache=$cache/index-cache" -o Debug::NoLocking=1 \
        -o "APT::Sandbox::User=$(id -un)" "$@"
}

refresh_index() {
    if ! command -v apt-get >/dev/null; then
        note "$1 is missing, and without apt it cannot be set up here: please install it"
        exit 1
    fi
    mkdir -p "$cache/index/partial" "$cache/index-cache"
    private_apt apt-get -qq update >&2
}

# The packages that PACKAGE... depend on directly and that match a pattern.
dependencies() {
    local pattern=$1
    shift
    private_apt apt-cache depends --important "$@" | awk '$1 == "Depends:" { print $2 }' | grep -E "$pattern" | sort -u
}

# Unpacks packages into the cache.
unpack() {
    local folder
    folder=$(mktemp -d -p "$cache")
    (cd "$folder" && private_apt apt-get -qq download "$@" >&2)
    find "$folder" -name '*.deb' -exec dpkg-deb --extract {} "$cache/root" \;
    rm -r "$folder"
}

# Writes a launcher that runs an unpacked program with the unpacked libraries.
launcher() {
    local program=$1 folder=$2 triplet
    triplet=$(uname -m)-linux-gnu
    mkdir -p "$folder"
    {
        echo '#!/bin/sh'
        echo "export LD_LIBRARY_PATH='$cache/root/usr/lib:$cache/root/usr/lib/$triplet:$cache/root/lib/$triplet'"
        echo "exec '$cache/root/usr/bin/$program' \"\$@\""
    } >"$folder/$program"
    chmod +x "$folder/$program"
}

use_qemu() {
    command -v qemu-system-arm >/dev/null && return
    note "unpacking QEMU into $cache"
    refresh_index qemu-system-arm
    # Its libraries, three levels deep, as far as the system lacks them.
    local wanted=(qemu-system-arm) package
    for _ in 1 2 3; do
        for package in $(dependencies '^lib' "${wanted[@]}"); do
            dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || wanted+=("$package")
        done
    done
    mapfile -t wanted < <(printf '%s\n' "${wanted[@]}" | sort -u)
    unpack "${wanted[@]}"
    launcher qemu-system-arm "$cache/tools/bin"
}

use_defmt_print() {
    command -v defmt-print >/dev/null && return
    note "building defmt-print into $cache"
    (cd "$cache" && env -u RUSTC cargo install --quiet --locked --debug --version '^1.2' --root "$cache/tools" defmt-print)
}

# Debian's compiler comes with the source of its own core library, which rustup's compiler cannot build.
unpack_compiler() {
    note "unpacking Debian's Rust compiler into $cache"
    refresh_index "the Rust target $1"
    local runtime host
    runtime=$(dependencies '^libstd-rust-web-[0-9]' libstd-rust-web-dev)
    # shellcheck disable=SC2046
    unpack rustc-web rust-web-clippy rust-web-src libstd-rust-web-dev "$runtime" $(dependencies '^libllvm' "$runtime")
    host=$(rustc --print host-tuple)
    mkdir -p "$cache/root/usr/lib/rustlib/$host/bin"
    ln -sf "$(rustc --print sysroot)/lib/rustlib/$host/bin/rust-lld" "$cache/root/usr/lib/rustlib/$host/bin/"
    launcher cargo-clippy "$cache/compiler"
    launcher rustc "$cache/compiler"
}

build_core_library() {
    local target=$1 libraries=$2 crate
    note "building the core library for $target"
    crate=$(mktemp -d -p "$cache")
    printf '%s\n' '[package]' 'name = "empty"' 'edition = "2024"' '[lib]' 'path = "lib.rs"' '[workspace]' >"$crate/Cargo.toml"
    echo '#![no_std]' >"$crate/lib.rs"
    (cd "$crate" && RUSTC_BOOTSTRAP=1 RUSTFLAGS='-C embed-bitcode=yes' cargo build --quiet --release --target "$target" \
        --target-dir built -Z build-std=core -Z build-std-features=compiler-builtins-mem)
    mkdir -p "$crate/lib" "$(dirname "$libraries")"
    cp "$crate/built/$target/release/deps/"{libcore,libcompiler_builtins}-* "$crate/lib"
    mv "$crate/lib" "$libraries"
    rm -r "$crate"
}

use_targets() {
    local target libraries missing=
    for target in "$@"; do
        [ -d "$(rustc --print target-libdir --target "$target")" ] && continue
        # Once the cache has a compiler, rustup has been asked before and could not help.
        [ ! -x "$cache/compiler/rustc" ] && timeout 120 rustup --quiet target add "$target" >/dev/null 2>&1 || missing=$target
    done
    [ -z "$missing" ] && return
    [ -x "$cache/compiler/rustc" ] || unpack_compiler "$missing"
    export RUSTC=$cache/compiler/rustc PATH=$cache/compiler:$PATH
    for target in "$@"; do
        libraries=$cache/root/usr/lib/rustlib/$target/lib
        [ -d "$libraries" ] || build_core_library "$target" "$libraries"
    done
}
