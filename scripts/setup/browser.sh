# Sourced by scripts/test: gets Chromium for the browser tests, which otherwise skip.

has_browser() {
  local name
  for name in "${CHROMIUM:-chromium}" chromium-browser google-chrome; do
    ! "$name" --version >/dev/null 2>&1 || return 0
  done
  return 1
}

# Only CI uses sudo. A person who is not root is told what to run.
install_browser() {
  local as_root=()
  if [ "$(id -u)" != 0 ]; then
    [ -n "${AMR_SCHEDULER_SUDO:-}" ] || return 1
    as_root=(sudo -n)
  fi
  command -v apt-get >/dev/null || return 1
  say "Installing Chromium ..."
  {
    # One stale source fails the update, and need not stop the install.
    "${as_root[@]}" apt-get update || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install --yes \
      --no-install-recommends -o DPkg::Lock::Timeout=120 chromium fonts-liberation
  } >"$workspace/browser.log" 2>&1 </dev/null && return
  say "That failed; the output is in $workspace/browser.log"
  return 1
}

has_browser || install_browser ||
  say "note: the browser tests will skip. Install Chromium (sudo apt install chromium), or set CHROMIUM"
