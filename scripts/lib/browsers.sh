# Finds the browsers that the tests drive, and exports their paths. Source it after tools.sh.

# find_command VARIABLE COMMAND...
# Sets the variable to the path of the command that it names already, or else of the first that exists.
find_command() {
  local name
  for name in "${!1:-}" "${@:2}"; do
    if has "$name"; then export "$1=$(command -v "$name")" && return; fi
  done
  return 1
}

find_chromium() {
  find_command CHROMIUM chromium chromium-browser google-chrome \
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
}
find_shell() { find_command CHROMIUM_SHELL chromium-headless-shell chrome-headless-shell; }
find_firefox() { find_command FIREFOX firefox-esr firefox /Applications/Firefox.app/Contents/MacOS/firefox; }
find_webkit() { has xvfb-run && find_command WEBKIT_DRIVER WebKitWebDriver; }

want_chromium() { find_chromium || lack "Chromium (or name it in \$CHROMIUM)" chromium fonts-dejavu-core; }

# The tests can do without these. Other systems have no such packages, and there they run in what is found.
want_other_browsers() {
  has apt-get && grep -qsx ID=debian /etc/os-release || return 0
  find_shell || lack "Chromium's headless shell" chromium-headless-shell
  find_firefox || lack Firefox firefox-esr
  find_webkit || lack "WebKit's driver" webkit2gtk-driver xvfb xauth
}

find_browsers() {
  find_chromium
  find_shell || say "there is no headless shell (\$CHROMIUM_SHELL may name it), so the slower Chromium runs every test"
  find_firefox || say "there is no Firefox (\$FIREFOX may name it), so its smoke test is skipped"
  find_webkit || say "there is no WebKitWebDriver with xvfb-run, so WebKit's smoke test is skipped"
}
