# Sourced by scripts/test --gazebo: finds or installs Gazebo Harmonic and a renderer, and builds the
# stand-in bridge against it.

has_harmonic() { gz sim --versions 2>/dev/null | grep -q '^8\.'; }

has_mesa() {
  ls /usr/lib/*/libEGL_mesa.so.0 /usr/lib/*/dri/swrast_dri.so >/dev/null 2>&1
}

# Only `gz` goes on the PATH, since the folder also has a Python of its own.
use_conda_gazebo() {
  local prefix=$root/.workspace/gazebo packages=(gz-sim8 gz-tools2)
  if [ ! -e "$prefix/.complete" ] || [ "$(cat "$prefix/.complete")" != "$prefix" ]; then
    command -v micromamba >/dev/null ||
      fail "these tests need Gazebo Harmonic. Install it (with ROS 2 Jazzy: sudo apt install" \
        "ros-jazzy-ros-gz), or install micromamba, with which this script fetches conda-forge's"
    rm -rf "$prefix"
    logged "Installing Gazebo Harmonic, which is 0.8 GB to download" micromamba create --yes \
      --prefix "$prefix" --override-channels --channel conda-forge "${packages[@]}"
    echo "$prefix" >"$prefix/.complete"
  fi
  mkdir -p "$workspace/gazebo_bin"
  cat >"$workspace/gazebo_bin/gz" <<END
#!/usr/bin/env bash
export CONDA_PREFIX=$(printf %q "$prefix")
export PATH=\$CONDA_PREFIX/bin:\$PATH
unset LD_LIBRARY_PATH PYTHONPATH
for script in "\$CONDA_PREFIX"/etc/conda/activate.d/*.sh; do source "\$script"; done
exec "\$CONDA_PREFIX/bin/gz" "\$@"
END
  chmod +x "$workspace/gazebo_bin/gz"
  export PATH=$workspace/gazebo_bin:$PATH
  gazebo_prefix=$prefix
}

build_relay() {
  local source=$root/test/support/gazebo folder=$workspace/relay stamp
  stamp="$gazebo_prefix $(gz sim --versions) $(cat "$source"/{relay.cpp,CMakeLists.txt} | cksum)"
  if ! is_current relay "$stamp"; then
    rm -rf "$folder"
    logged "Configuring the stand-in bridge" \
      cmake -S "$source" -B "$folder" "-DCMAKE_PREFIX_PATH=$gazebo_prefix"
    logged "Building it" cmake --build "$folder"
    mark relay "$stamp"
  fi
  export AMR_SCHEDULER_RELAY=$folder/relay
}

if has_harmonic; then
  gazebo_prefix=$(dirname "$(dirname "$(command -v gz)")")
else
  use_conda_gazebo
fi
has_mesa || apt_install "Mesa's renderer" libegl1 libegl-mesa0 libgl1-mesa-dri ||
  say "note: lidars need EGL. Without a graphics card: sudo apt install libegl-mesa0 libgl1-mesa-dri"
command -v pkg-config >/dev/null || apt_install pkg-config pkg-config ||
  fail "the stand-in bridge needs pkg-config. On Debian or Ubuntu: sudo apt install pkg-config"
build_relay
