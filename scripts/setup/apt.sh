# Sourced by scripts/test.

# apt_install WHAT PACKAGE...: only CI uses sudo. A person who is not root is told what to run.
apt_install() {
  local what=$1 as_root=()
  shift
  if [ "$(id -u)" != 0 ]; then
    [ -n "${AMR_SCHEDULER_SUDO:-}" ] || return 1
    as_root=(sudo -n)
  fi
  command -v apt-get >/dev/null || return 1
  say "Installing $what ..."
  {
    # One stale source fails the update, and need not stop the install.
    "${as_root[@]}" apt-get update || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install --yes \
      --no-install-recommends -o DPkg::Lock::Timeout=120 "$@"
  } >"$workspace/apt.log" 2>&1 </dev/null && return
  say "That failed; the output is in $workspace/apt.log"
  return 1
}
