# shellcheck shell=bash
# Sourced by the checks that run the C++ tests under a sanitizer.

# shellcheck source=tools/setup.sh
source "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/setup.sh"

# test_sanitized CONFIG ARGUMENT...: `bazel test` with that configuration of .bazelrc.
test_sanitized() {
  local header=$tools_dir/$1/precompiled.h flags
  need_cpp_toolchain
  need_idle_service postgresql # The tests of the job store start one of their own.
  cd "$root" || return

  # Bazel cannot precompile a header, and GCC takes one only if it was made with the same flags.
  mapfile -t flags < <(grep -E "^build(:$1)? " .bazelrc | grep -oP -- '--c(xx)?opt=\K\S+')
  install -D -m 644 tools/precompiled.h "$header"
  g++ -fPIC -DNDEBUG "${flags[@]}" -x c++-header "$header" -o "$header.gch"

  bazel test --config="$1" --cxxopt=-Winvalid-pch --cxxopt=-include"$header" \
    --keep_going --build_tests_only "${@:2}"
}
