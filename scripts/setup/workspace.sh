# Sourced by the scripts: installs what is missing, builds what has changed, and enters the result.
# It prints to standard error only, so that a command's own output stays clean.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
setup="$root/scripts/setup"

say() { echo "$*" >&2; }
fail() { say "error: $*"; exit 1; }

# logged WHAT COMMAND...: runs a long step quietly, and shows the end of its output if it fails.
logged() {
  local what=$1
  shift
  say "$what ..."
  "$@" >"$workspace/setup.log" 2>&1 </dev/null && return
  tail -n 40 "$workspace/setup.log" >&2
  fail "$what failed; the whole output is in $workspace/setup.log"
}

# is_current NAME VALUE, and mark NAME VALUE once the step has succeeded.
is_current() { [ "$(cat "$workspace/$1.stamp" 2>/dev/null)" = "$2" ]; }
mark() { echo "$2" >"$workspace/$1.stamp"; }

require_tools() {
  local missing=()
  command -v "${CXX:-c++}" >/dev/null && command -v "${CC:-cc}" >/dev/null || missing+=(g++)
  command -v make >/dev/null || missing+=(make)
  command -v cmake >/dev/null || missing+=(cmake)
  "$python" -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
  "$python" -c 'import os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' \
    2>/dev/null || missing+=(python3-dev)
  [ ${#missing[@]} -eq 0 ] ||
    fail "a compiler or build tool is missing. On Debian or Ubuntu: sudo apt install ${missing[*]}"
}

# Sets `python`, `flavour` and `workspace`.
choose_ros() {
  python=${PYTHON:-python3}
  command -v "$python" >/dev/null ||
    fail "$python is missing. On Debian or Ubuntu: sudo apt install python3 python3-venv python3-dev"
  if [ -n "${AMR_SCHEDULER_ROS:-}" ]; then
    flavour=$AMR_SCHEDULER_ROS # One script calls another.
  elif [ -n "${ROS_DISTRO:-}" ] && [ -n "${AMENT_PREFIX_PATH:-}" ]; then
    "$python" -c 'import rclpy' 2>/dev/null ||
      fail "ROS 2 $ROS_DISTRO is sourced, but $python cannot import rclpy; set PYTHON to its Python"
    flavour=$ROS_DISTRO
  else
    "$python" -c 'import sys; sys.exit(not (3, 10) <= sys.version_info < (3, 14))' &&
      [ "$(uname -s)" = Linux ] ||
      fail "the ROS 2 wheels need Linux and Python 3.10 to 3.13; set PYTHON to one, or source ROS 2"
    flavour=wheels
  fi
  export AMR_SCHEDULER_ROS=$flavour
  workspace=$root/.workspace/$flavour
}

install_packages() { # NAME REQUIREMENT-FILES...
  local name=$1 stamp
  shift
  stamp=$(cat "$@" | cksum)
  is_current "$name" "$stamp" && return
  logged "Installing the $name packages" "$venv/bin/python" -m pip install "${@/#/--requirement=}"
  [ "$name" != ROS ] || logged "Adapting them" "$venv/bin/python" "$setup/repair_wheels.py"
  mark "$name" "$stamp"
}

make_environment() {
  venv=$workspace/venv
  # Neither a virtual environment nor a CMake build survives being moved.
  if ! is_current place "$root" || ! "$venv/bin/python" -c '' 2>/dev/null; then
    require_tools
    rm -rf "$workspace"/{venv,build,install,log,*.stamp}
    local options=()
    [ "$flavour" = wheels ] || options=(--system-site-packages)
    logged "Making a Python environment" "$python" -m venv "${options[@]}" "$venv"
    mark place "$root"
  fi
  export VIRTUAL_ENV=$venv PATH=$venv/bin:$PATH
  if [ "$flavour" = wheels ]; then
    install_packages ROS "$setup/ros-requirements.txt" "$setup/requirements.txt"
    export AMENT_PREFIX_PATH=$venv CMAKE_PREFIX_PATH=$venv
    export ROS_AUTOMATIC_DISCOVERY_RANGE=${ROS_AUTOMATIC_DISCOVERY_RANGE:-LOCALHOST}
  else
    install_packages Python "$setup/requirements.txt"
  fi
  [ -z "${with_tests:-}" ] || install_packages test "$setup/test-requirements.txt"
}

build() {
  local stamp package packages=("$root")
  stamp=$(cd "$root" && find CMakeLists.txt package.xml amr_scheduler cmake compat config kernel \
    launch msg srv worlds scripts/setup -type f ! -name '*.pyc' ! -name '*.so' -print0 |
    sort -z | xargs -0 cksum | cksum)
  is_current build "$stamp" && return
  require_tools
  for package in nav2_msgs rmf_door_msgs rmf_lift_msgs; do
    (cd / && python -c "import $package" 2>/dev/null) || packages+=("$root/compat/$package")
  done
  # Installing removes nothing, so a deleted file would live on.
  rm -rf "$workspace/install/amr_scheduler"
  local what="Building"
  [ -d "$workspace/build" ] || what="Building, which takes a few minutes the first time"
  logged "$what" python -m colcon --log-base "$workspace/log" build --paths "${packages[@]}" \
    --build-base "$workspace/build" --install-base "$workspace/install" \
    --cmake-args -DBUILD_TESTING=OFF "-DPython3_EXECUTABLE=$venv/bin/python"
  mark build "$stamp"
}

# What colcon's own setup script does, which fails on a path with a space in it.
enter() {
  local prefix modules
  for prefix in "$workspace"/install/*/; do
    prefix=${prefix%/}
    modules=$(find "$prefix" -maxdepth 4 -type d -name '*-packages' -print -quit)
    export AMENT_PREFIX_PATH=$prefix:$AMENT_PREFIX_PATH
    export CMAKE_PREFIX_PATH=$prefix${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}
    export LD_LIBRARY_PATH=$prefix/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
    export PYTHONPATH=$modules${PYTHONPATH:+:$PYTHONPATH}
  done
  export PATH=$workspace/install/amr_scheduler/bin:$PATH
}

choose_ros
mkdir -p "$workspace"
touch "$root/.workspace/COLCON_IGNORE"
# Two scripts may start at once.
exec 9>"$workspace/lock"
! command -v flock >/dev/null || flock 9
make_environment
build
exec 9>&-
enter
