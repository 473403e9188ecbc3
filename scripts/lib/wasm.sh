# Sets up a compiler for wasm, and the tool that binds its module. Source it after tools.sh.

WASM_TARGET=wasm32-unknown-unknown
DEBIAN_RUST="$TOOLS/debian-rust-unpacked"
BUILD_FOLDER="${CARGO_TARGET_DIR:-$PWD/target}"

# Call it first: without the target, the minutes spent on anything else would be in vain.
need_wasm_target() {
  has cargo || die "please install Rust"
  has_wasm_target || add_wasm_target || need_debian_rust
}

# The tool runs on this machine, so call this before use_wasm_compiler.
build_binder() { cargo build --locked --package rendez-bind --profile bind --target-dir "$BUILD_FOLDER"; }

# This changes PATH and cargo's settings for wasm builds alone, so call it in a process of its own.
use_wasm_compiler() {
  PATH="$BUILD_FOLDER/bind:$PATH"
  export CARGO_TARGET_DIR="$BUILD_FOLDER"
  has_wasm_target || use_debian_rust
  # Vector instructions make copies shorter. Every browser that knows the page's styles has them.
  add_rust_flags -Ctarget-feature=+simd128
  # Panic messages should not carry the paths of the machine that built the site.
  add_rust_flags "--remap-path-prefix=$HOME=~" "--remap-path-prefix=$TOOLS=tools"
}

# Cargo splits RUSTFLAGS at spaces, so a flag that holds a path needs the encoded form.
add_rust_flags() {
  local flags=()
  if [ -n "${CARGO_ENCODED_RUSTFLAGS:-}" ]; then
    flags=("$CARGO_ENCODED_RUSTFLAGS")
  else
    read -r -a flags <<<"${RUSTFLAGS:-}"
  fi
  flags+=("$@")
  CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}")
  export CARGO_ENCODED_RUSTFLAGS
}

has_wasm_target() { [ -d "$(rustc --print sysroot)/lib/rustlib/$WASM_TARGET" ]; }

add_wasm_target() {
  has rustup || return
  say "asking rustup for Rust's $WASM_TARGET target"
  local output
  output=$(rustup target add "$WASM_TARGET" 2>&1) || say "rustup says: ${output##*$'\n'}"
  has_wasm_target
}

lack_wasm_target() {
  die "please add Rust's $WASM_TARGET target${1:+ ($1)}." \
    "With rustup, that is \`rustup target add $WASM_TARGET\`; otherwise it comes from where your Rust did."
}

# Debian's compiler can build the standard library from source. Its packages conflict with Debian's own
# rustc, cargo and rustup, so they are unpacked into the cache. Only libraries and a linker are installed.
need_debian_rust() {
  # The linker is a link to an installed one, so it also tells of a cache from another machine.
  [ ! -x "$DEBIAN_RUST/usr/bin/wasm-ld" ] || return 0
  has apt-get || lack_wasm_target
  say "Rust has no $WASM_TARGET target here, so Debian's rustc-web is unpacked into $DEBIAN_RUST." \
    "Its shared libraries and its linker are installed, as root."
  may_install || lack_wasm_target "we have no right to install packages"
  local scratch
  mkdir -p "$TOOLS"
  scratch=$(mktemp -d "$DEBIAN_RUST.XXXXXX")
  if (cd "$scratch" && unpack_debian_rust); then
    rm -rf "$DEBIAN_RUST"
    mv "$scratch/root" "$DEBIAN_RUST"
    rm -rf "$scratch"
  else
    rm -rf "$scratch"
    lack_wasm_target "apt could not supply a compiler in its place"
  fi
}

# Unpacks into ./root.
unpack_debian_rust() {
  local package runtime llvm libraries
  as_root apt-get update -qq || return
  apt-get download -qq rustc-web cargo-web rust-web-src libstd-rust-web-dev || return
  runtime=$(dependencies libstd-rust-web-dev_*.deb | grep -o '^libstd-rust-web-[0-9.]*') || return
  apt-get download -qq "$runtime" || return
  for package in *.deb; do dpkg-deb --extract "$package" root || return; done
  llvm=$(dependencies "$runtime"_*.deb | sed -n 's/^libllvm\([0-9]*\).*/\1/p')
  libraries=$(dependencies ./*.deb | grep -v rust | sort -u | paste -sd , -)
  say "installing Debian packages, as root: $libraries,lld-$llvm"
  apt_add satisfy "$libraries,lld-$llvm" || return
  ln -s "$(command -v "wasm-ld-$llvm")" root/usr/bin/wasm-ld
}

# What these package files depend on, one a line.
dependencies() {
  local package
  for package; do dpkg-deb --field "$package" Depends; done | tr , '\n' | sed 's/^ *//; /^$/d'
}

use_debian_rust() {
  say "Debian's Rust builds the standard library for $WASM_TARGET"
  local driver=("$DEBIAN_RUST"/usr/lib/*/librustc_driver-*.so)
  PATH="$DEBIAN_RUST/usr/bin:$PATH"
  export LD_LIBRARY_PATH="${driver[0]%/*}${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
  export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort
  export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld
  # The two compilers cannot share build products.
  CARGO_TARGET_DIR="$BUILD_FOLDER/debian"
}
