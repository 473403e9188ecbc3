# Installs what the other scripts need, and says so when it does. Source it from the repository's root.
# Tools are cached outside the checkout, by version, so a fresh clone does not build them again.

TOOLS="${RENDEZ_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/rendez}"

say() { echo "rendez: $*" >&2; }
die() { say "$*"; exit 1; }
has() { command -v "$1" >/dev/null 2>&1; }

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

# apt_add install|satisfy PACKAGE...
# It fails where apt would make room by removing a package.
apt_add() {
  say "installing Debian packages: ${*:2}"
  as_root env DEBIAN_FRONTEND=noninteractive apt-get "$1" -y -qq --no-remove --no-install-recommends "${@:2}" >&2
}

# apt_install WHAT PACKAGE...
apt_install() {
  has apt-get || die "please install $1"
  as_root apt-get update -qq && apt_add install "${@:2}" || die "apt could not add ${*:2}, so please install $1"
}

# need_command COMMAND PACKAGE...
need_command() { has "$1" || apt_install "$@"; }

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
  apt_install "Chromium, or name a browser in \$CHROMIUM" chromium fonts-dejavu-core
  CHROMIUM=$(command -v chromium) && export CHROMIUM
}
