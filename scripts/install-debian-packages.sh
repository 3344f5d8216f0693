#!/usr/bin/env bash
# Installs the Debian packages that the tests need, unless they are already installed. It uses sudo if it is not root.
set -euo pipefail

packages=(
  rsyslog
  rsyslog-openssl
  # The -core packages contain the programs without a system service.
  mariadb-client-core
  mariadb-server-core
  postgresql
)
# These tools may have been installed another way, so look for the program instead of the package.
[ -n "${CHROMIUM_PATH:-}" ] || command -v chromium chromium-browser google-chrome >/dev/null || packages+=(chromium)
command -v java >/dev/null || packages+=(default-jre-headless)
command -v mvn >/dev/null || packages+=(maven)
command -v c++ >/dev/null || packages+=(g++)
command -v curl >/dev/null || packages+=(curl)
command -v make >/dev/null || packages+=(make)
command -v python3 >/dev/null || packages+=(python3)

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian. Make sure that these are installed: ${packages[*]}"
  exit 0
fi

missing=()
for package in "${packages[@]}"; do
  status=$(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null || true)
  [ "$status" = installed ] || missing+=("$package")
done
if [ "${#missing[@]}" -eq 0 ]; then
  echo "Already installed: ${packages[*]}"
  exit 0
fi

as_root=()
[ "$(id -u)" -eq 0 ] || as_root=(sudo)
# The tests start their own servers. While this script exists and exits with 101, apt starts no service.
policy=/usr/sbin/policy-rc.d
if [ ! -e "$policy" ]; then
  trap '"${as_root[@]}" rm -f "$policy"' EXIT
  printf '#!/bin/sh\nexit 101\n' | "${as_root[@]}" install -m 755 /dev/stdin "$policy"
fi
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends \
  -o DPkg::Lock::Timeout=300 "${missing[@]}"
