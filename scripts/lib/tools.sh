# Installs what the other scripts need, and says so when it does. Source it from the repository's root.
# Tools are cached outside the checkout, by version, so a fresh clone does not build them again.

TRUNK_VERSION=0.21.14
TOOLS="${RENDEZ_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/rendez}"

say() { echo "rendez: $*" >&2; }
die() { say "$*"; exit 1; }
has() { command -v "$1" >/dev/null 2>&1; }

apt_install() {
  has apt-get || die "please install: $*"
  local sudo=()
  [ "$(id -u)" = 0 ] || sudo=(sudo)
  say "installing Debian packages: $*"
  ${sudo[@]+"${sudo[@]}"} apt-get update -qq
  ${sudo[@]+"${sudo[@]}"} env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
}

# need_command COMMAND PACKAGE...
need_command() { has "$1" || apt_install "${@:2}"; }

need_node() {
  has npm || die "please install Node.js 20.19 or later, with npm"
  if ! cmp -s package-lock.json node_modules/.installed; then
    say "installing npm packages"
    npm ci >&2
    cp package-lock.json node_modules/.installed
  fi
  PATH="$PWD/node_modules/.bin:$PATH"
}

# need_crate FOLDER COMMAND CARGO_INSTALL_ARGUMENTS...
need_crate() {
  if [ ! -x "$TOOLS/$1/bin/$2" ]; then
    say "building $1 into $TOOLS (once; it takes a few minutes)"
    cargo install --debug --root "$TOOLS/$1" "${@:3}"
  fi
  PATH="$TOOLS/$1/bin:$PATH"
}

# Playwright drives the browser that $CHROMIUM names.
need_browser() {
  local name
  for name in "${CHROMIUM:-}" chromium chromium-browser google-chrome "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"; do
    has "$name" && CHROMIUM=$(command -v "$name") && export CHROMIUM && return
  done
  apt_install chromium fonts-dejavu-core
  CHROMIUM=$(command -v chromium) && export CHROMIUM
}

# This changes PATH and cargo's settings for wasm builds alone, so call it in a process of its own.
need_wasm() {
  has cargo || die "please install Rust"
  local bindgen
  bindgen=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
  need_crate "wasm-bindgen-$bindgen" wasm-bindgen "wasm-bindgen-cli@$bindgen" --bin wasm-bindgen
  need_crate "trunk-$TRUNK_VERSION" trunk --locked "trunk@$TRUNK_VERSION"
  [ -d "$(rustc --print sysroot)/lib/rustlib/wasm32-unknown-unknown" ] && return
  has rustup && rustup target add wasm32-unknown-unknown >/dev/null 2>&1 && return
  use_debian_rust
}

# Where rustup cannot download: Debian's compiler, which can build the standard library from source.
use_debian_rust() {
  say "rustup cannot supply the wasm32 target, so Debian's Rust builds the standard library for it"
  dpkg -s rustc-web cargo-web rust-web-src >/dev/null 2>&1 || apt_install rustc-web cargo-web rust-web-src
  local llvm
  llvm=$(/usr/bin/rustc -vV | sed -n 's/^LLVM version: \([0-9]*\).*/\1/p')
  need_command "wasm-ld-$llvm" "lld-$llvm"
  mkdir -p "$TOOLS/debian-rust"
  ln -sf /usr/bin/cargo /usr/bin/rustc "$TOOLS/debian-rust/"
  PATH="$TOOLS/debian-rust:$PATH"
  export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort
  export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER="wasm-ld-$llvm"
  # The two compilers cannot share build products.
  export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target}/debian"
}
