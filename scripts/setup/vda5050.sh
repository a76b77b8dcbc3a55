# Sourced by scripts/test: gets an MQTT broker, and a virtual vehicle that is not ours. The tests
# that need them skip otherwise.

PATH=$PATH:/usr/sbin command -v mosquitto >/dev/null || apt_install mosquitto mosquitto ||
  say "note: the tests with a broker will skip. Install one: sudo apt install mosquitto"

install_vehicle() {
  # Later versions behave differently, and docs/vda5050.md says what this one does.
  local package=vda-5050-lib@1.4.0 folder=$workspace/vehicle
  command -v npm >/dev/null || return 1
  if ! is_current vehicle "$package"; then
    say "Installing $package ..."
    mkdir -p "$folder"
    npm install --prefix "$folder" --ignore-scripts --no-audit --no-fund "$package" \
      >"$workspace/npm.log" 2>&1 </dev/null || return 1
    mark vehicle "$package"
  fi
  NODE_PATH=$folder/node_modules node -e 'require("vda-5050-lib")' 2>/dev/null || return 1
  export NODE_PATH=$folder/node_modules
}

install_vehicle ||
  say "note: the tests with vda-5050-lib's vehicle will skip. They need Node.js and npm"
