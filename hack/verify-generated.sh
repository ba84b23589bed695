#!/usr/bin/env bash
# Regenerates, and fails if that changed any file. It works on a dirty tree too.
set -euo pipefail
cd "$(dirname "$0")/.."

checksums() {
  find api config dist/install.yaml docs/api.md internal/cli/manifest -type f -exec cksum {} + | sort -k 3
}

before=$(checksums)
make --no-print-directory generate manifests build-installer IMG=matching-operator:dev
if ! diff <(echo "$before") <(checksums); then
  echo "The files above were stale. They have been regenerated; commit them." >&2
  exit 1
fi
