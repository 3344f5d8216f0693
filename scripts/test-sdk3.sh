#!/usr/bin/env bash
# Type-checks and runs the unit and package tests on Node 24 with OpenTelemetry SDK 3, in a temporary copy of the working
# tree. The lock file holds SDK 2, because SDK 3 does not run on Node 20. Any arguments are passed to Vitest.
set -euo pipefail
cd -P "$(dirname "$0")/.."

node24=$(node scripts/node-folder.mjs 24)
export PATH="$node24:$PATH"

temporary=$(mktemp -d)
trap 'rm -rf "$temporary"' EXIT
bash scripts/copy-checkout.sh "$temporary/spanlog"
# The copy gets the same ../shared as this checkout, so that it skips no tests that would run here.
if [ -e ../shared ] || [ -L ../shared ]; then ln -s "$(dirname "$PWD")/shared" "$temporary/shared"; fi

cd "$temporary/spanlog"
# Sentry 10 needs SDK 2, and would bring a second copy of the API.
npm pkg delete devDependencies.sentry10
node scripts/unlock-otel.mjs
npm install --ignore-scripts
node scripts/check-otel-sdk.mjs 3
npm run typecheck
npm test -- --project package "$@"
