// Widths, numbers and lists as people read them.

#ifndef CONCAVE_CLIENTS_CLI_TERMINAL_TEXT_H_
#define CONCAVE_CLIENTS_CLI_TERMINAL_TEXT_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/time/time.h"
#include "services/market/quote.h"

namespace concave::cli {

// The terminal columns that printable text takes.
size_t DisplayWidth(absl::string_view text);

// Breaks text at spaces into lines of at most `width` columns. A longer word stays whole.
std::vector<std::string> Wrap(absl::string_view text, size_t width);

using api::Grouped;

// "1 pivot", "4,400 pivots".
std::string Counted(int64_t number, absl::string_view noun);

// "1st", "12th", "23rd".
std::string Ordinal(int64_t number);

// "0.42 ms", "120 ms", "2.5 s", "3m20s".
std::string Rounded(absl::Duration duration);

// "a", "a and b", "a, b and c".
std::string Listed(const std::vector<std::string>& items, absl::string_view conjunction = "and");

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_TERMINAL_TEXT_H_
