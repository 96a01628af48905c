#!/usr/bin/env bash
# Installs the package in an empty folder, from a tarball and from the last commit, and uses it as a user would.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

tarball=$work/$(cd "$root" && npm pack --silent --pack-destination "$work" | tail -n 1)
for source in "$tarball" "git+file://$root"; do
  cd "$(mktemp -d -p "$work")"
  echo '{ "type": "module" }' >package.json
  npm install --prefer-offline --no-audit --no-fund --loglevel=error "$source"
  cp "$root/scripts/package-session.js" .
  node package-session.js
  echo "import { startServer, type Server } from 'bidi-mapper'; export const server: Server = await startServer({ port: 0 });" >user.ts
  "$root/node_modules/.bin/tsc" --noEmit --strict --module nodenext --target es2022 user.ts
done
