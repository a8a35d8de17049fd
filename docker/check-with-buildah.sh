#!/usr/bin/env bash
# Builds the Dockerfile's default target with no container registry and no daemon, and smoke-tests the result.
# The base is made here, of Debian 12 and this machine's Node. Run it as root, with buildah and mmdebstrap.
# With a folder as its argument it keeps the images there, and a second run reuses their layers.
set -euo pipefail
cd "$(dirname "$0")/.."

work=${1:-$(mktemp -d)}
[ $# -gt 0 ] || trap 'rm -rf "$work"' EXIT
port=${PORT:-18080}
export BUILDAH_ISOLATION=chroot
buildah() { command buildah --root "$work/storage" --runroot "$work/run" --storage-driver vfs "$@"; }

make_base() {
  local prefix container root
  prefix=$(node -p 'path.resolve(process.execPath, "../..")')
  container=$(buildah from scratch)
  root=$(buildah mount "$container")
  mmdebstrap --quiet --variant=apt bookworm "$root" "${DEBIAN_MIRROR:-http://deb.debian.org/debian}"
  mkdir -p "$root"/usr/local/{include,lib/node_modules} "$root/etc/ssl"
  cp "$prefix/bin/node" "$root/usr/local/bin/"
  cp -r "$prefix/include/node" "$root/usr/local/include/"
  cp -r "$(dirname "$(readlink -f "$(command -v npm)")")/.." "$root/usr/local/lib/node_modules/npm"
  ln -s ../lib/node_modules/npm/bin/npm-cli.js "$root/usr/local/bin/npm"
  # npm inside trusts the authorities that it trusts here.
  cp "${NODE_EXTRA_CA_CERTS:-/etc/ssl/certs/ca-certificates.crt}" "$root/etc/ssl/host-authorities.crt"
  buildah config --env NODE_EXTRA_CA_CERTS=/etc/ssl/host-authorities.crt \
    --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$container"
  buildah commit --quiet --rm "$container" localhost/node-base
}

buildah inspect localhost/node-base >/dev/null 2>&1 || make_base
buildah build --layers="$([ $# -gt 0 ] && echo true || echo false)" --pull-never --file docker/Dockerfile \
  --build-arg BASE_IMAGE=localhost/node-base --target tilewright --tag localhost/tilewright .

container=$(buildah from --pull-never localhost/tilewright)
inside() { buildah run "$container" -- "$@"; }

echo '== It runs as a user who cannot change the application, and has no development packages'
inside sh -ec '[ "$(id -u)" = 10001 ]; [ -z "$(find /opt/tilewright -writable ! -type l)" ]; [ ! -e /opt/tilewright/node_modules/vitest ]'

echo '== It serves a tile, a render and a search, and stops cleanly on SIGTERM'
inside sh -ec "
  tini -s -- tilewright --host 127.0.0.1 --port $port &
  server=\$!
  trap 'kill \$server' EXIT
  tilewright release smoke http://127.0.0.1:$port --timeout 120
  trap - EXIT
  kill \$server
  wait \$server"
buildah rm "$container" >/dev/null
buildah images localhost/tilewright
