#!/bin/sh
# Starts a virtual display and then becomes the command, which so gets SIGTERM itself. xvfb-run would not pass it on.
set -eu

if [ -z "${DISPLAY:-}" ]; then
  folder=$(mktemp -d)
  mkfifo "$folder/display"
  # Xvfb picks a free display, and writes its number once it takes connections.
  Xvfb -displayfd 3 -screen 0 64x64x24 -nolisten tcp -noreset 3>"$folder/display" >&2 &
  if read -r number <"$folder/display"; then
    export DISPLAY=":$number"
  else
    echo 'Xvfb did not start, so MapLibre Native cannot draw.' >&2
  fi
  rm -r "$folder"
fi
exec "$@"
