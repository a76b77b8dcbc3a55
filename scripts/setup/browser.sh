# Sourced by scripts/test: gets Chromium for the browser tests, which otherwise skip.

has_browser() {
  local name
  for name in "${CHROMIUM:-chromium}" chromium-browser google-chrome; do
    ! "$name" --version >/dev/null 2>&1 || return 0
  done
  return 1
}

has_browser || apt_install Chromium chromium fonts-liberation ||
  say "note: the browser tests will skip. Install Chromium (sudo apt install chromium), or set CHROMIUM"
