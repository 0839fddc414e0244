// What users type after a flag. Each parser returns nothing if the text is not of its kind.

#ifndef CONCAVE_CLIENTS_CLI_COMMAND_FLAG_VALUE_H_
#define CONCAVE_CLIENTS_CLI_COMMAND_FLAG_VALUE_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "absl/time/time.h"
#include "clients/cli/command/flag.h"

namespace concave::cli {

std::optional<bool> ParseSwitch(absl::string_view text);
// An integer, or a number of bytes with its unit, as the flag's type says.
std::optional<int64_t> ParseInteger(const Flag& flag, absl::string_view text);
std::optional<uint64_t> ParseSeed(absl::string_view text);
std::optional<absl::Duration> ParseDuration(absl::string_view text);

// If `text` does not suit the flag, what would: "a whole number from 1 to 64".
std::optional<std::string> UnmetExpectation(const Flag& flag, absl::string_view text);

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_COMMAND_FLAG_VALUE_H_
