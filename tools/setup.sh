# shellcheck shell=bash
# Sourced by the other tools: finds the checkout, and installs what they lack on Debian 12.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)
# Linters, virtual environments and toolchains that are not Debian packages.
tools_dir=$root/.tools

# need_packages NAME...: installs those that are missing, through sudo when not root.
need_packages() {
  local missing=() sudo=() package installed
  installed=$(dpkg-query -W -f='${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || sudo=(sudo)
  echo "Installing Debian packages${sudo:+ through sudo}: ${missing[*]}" >&2
  # Standard input and output belong to the command that the caller is about to run.
  {
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}"
  } >&2 </dev/null
}

need_cpp_toolchain() {
  need_packages g++ pkg-config default-jdk-headless \
    bazel-bootstrap bazel-bootstrap-data bazel-rules-cc bazel-rules-java \
    protobuf-compiler protobuf-compiler-grpc libprotobuf-dev libgrpc++-dev \
    grpc-proto golang-github-gogo-googleapis-dev libabsl-dev libgtest-dev libgmock-dev \
    libgmp-dev libcadical-dev libz3-dev libsimdjson-dev libcsv-dev \
    libsqlite3-dev libpq-dev libssl-dev prometheus-cpp-dev
}

# build_concave: builds the optimised binary, and sets $concave to its path.
build_concave() {
  need_cpp_toolchain
  (cd "$root" && bazel build --ui_event_filters=-info --show_result=0 //:concave) >&2 </dev/null
  # Not through bazel-bin, which follows the latest configuration, perhaps a sanitizer's.
  concave=$(echo "$root"/bazel-out/*-opt/bin/clients/cli/concave)
}
