#!/usr/bin/env bash
# Builds both targets of the Dockerfile and runs sessions in the standalone one, with Docker or else buildah.
# BASE names another base image, CA a bundle of certificates for npm, and BUILD_FLAGS more flags for the build.
set -euo pipefail
cd "$(dirname "$0")/.."

read -ra flags <<<"${BUILD_FLAGS:-}"
[ -z "${BASE:-}" ] || flags+=(--build-arg "BASE=$BASE")
[ -z "${CA:-}" ] || flags+=(--secret "id=ca,src=$CA")
check=$(<scripts/image-session.js)

if docker info >/dev/null 2>&1; then
  build() { docker build "${flags[@]}" --target "$1" -t "bidi-mapper:$1" .; }
  run() { docker run --rm --entrypoint '' "bidi-mapper:$1" "${@:2}"; }
else
  export BUILDAH_ISOLATION=chroot STORAGE_DRIVER=vfs
  build() { buildah build --format docker "${flags[@]}" --target "$1" -t "bidi-mapper:$1" .; }
  run() (
    container=$(buildah from --pull-never "bidi-mapper:$1")
    trap 'buildah rm "$container" >/dev/null' EXIT
    # A chroot gets its caller's /dev/shm. So we mount one of Docker's size, in a namespace that no one else sees.
    unshare --mount sh -c 'mount -t tmpfs -o size=64m,mode=1777 none /dev/shm && exec "$@"' sh \
      buildah run "$container" -- "${@:2}"
  )
fi

build sidecar
run sidecar sh -c '! command -v chromium && node /app/bin/bidi-mapper.js --version'
build standalone
run standalone node --input-type=module --eval "$check"
run standalone node --input-type=module --eval "$(<scripts/image-watching.js)"
