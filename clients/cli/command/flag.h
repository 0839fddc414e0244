// A flag is declared once, as a constant. Parsing, checking and --help all read that declaration.

#ifndef CONCAVE_CLIENTS_CLI_COMMAND_FLAG_H_
#define CONCAVE_CLIENTS_CLI_COMMAND_FLAG_H_

#include <cstdint>
#include <limits>
#include <vector>

#include "absl/strings/string_view.h"

namespace concave::cli {

enum class FlagType : uint8_t {
  kSwitch,    // --json, or --json=true|false
  kText,      // Anything but the empty string.
  kChoice,    // One of the words in `value_name`, which | separates.
  kInteger,   // From `min` to `max`.
  kSeed,      // Any unsigned 64-bit integer.
  kDuration,  // Positive: 500ms, 30s, 1h30m, 7d. A bare number is seconds. With `min` = 0, also 0.
  kBytes,     // 4096, 64KiB, 512MB, 2GiB; from `min` to `max`.
};

struct Flag {
  // Without dashes: "time-limit".
  absl::string_view name;
  FlagType type = FlagType::kSwitch;
  // What --help calls the value: "FILE", or "auto|paper".
  absl::string_view value_name = {};
  // As a user would type it. Without one, the value is empty, zero or false.
  absl::string_view default_value = {};
  absl::string_view help = {};
  int64_t min = 1;
  int64_t max = std::numeric_limits<int64_t>::max();
};

// Flags that --help lists under one heading.
struct FlagGroup {
  absl::string_view title;
  std::vector<Flag> flags;
  // Whether CONCAVE_TIME_LIMIT stands in for a missing --time-limit, and so for each flag.
  bool from_environment = false;
};

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_COMMAND_FLAG_H_
