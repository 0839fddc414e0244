#include "clients/cli/command/flag_value.h"

#include <algorithm>
#include <array>
#include <limits>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "clients/cli/terminal/text.h"

namespace concave::cli {
namespace {

constexpr int64_t kMaxInteger = std::numeric_limits<int64_t>::max();
// A hundred years: it fits a protobuf Duration, and a clock's nanoseconds.
constexpr absl::Duration kMaxDuration = absl::Hours(24 * 365 * 100);

struct ByteUnit {
  absl::string_view suffix;
  int64_t bytes;
};

constexpr auto kByteUnits = std::to_array<ByteUnit>({
    {"kib", int64_t{1} << 10},
    {"mib", int64_t{1} << 20},
    {"gib", int64_t{1} << 30},
    {"tib", int64_t{1} << 40},
    {"kb", 1'000},
    {"mb", 1'000'000},
    {"gb", 1'000'000'000},
    {"tb", 1'000'000'000'000},
    {"b", 1},
});

// Takes the unit off the end of `text`.
int64_t ConsumeByteUnit(absl::string_view& text) {
  for (const ByteUnit& unit : kByteUnits) {
    if (absl::EndsWithIgnoreCase(text, unit.suffix)) {
      text.remove_suffix(unit.suffix.size());
      return unit.bytes;
    }
  }
  return 1;
}

std::string Range(const Flag& flag) {
  if (flag.max == kMaxInteger) return absl::StrCat("of at least ", Grouped(flag.min));
  return absl::StrCat("from ", Grouped(flag.min), " to ", Grouped(flag.max));
}

std::optional<std::string> Unless(bool met, std::string expectation) {
  if (met) return std::nullopt;
  return expectation;
}

}  // namespace

std::optional<bool> ParseSwitch(absl::string_view text) {
  bool value = false;
  if (!absl::SimpleAtob(text, &value)) return std::nullopt;
  return value;
}

std::optional<int64_t> ParseInteger(const Flag& flag, absl::string_view text) {
  const int64_t unit = flag.type == FlagType::kBytes ? ConsumeByteUnit(text) : 1;
  int64_t value = 0;
  if (!absl::SimpleAtoi(text, &value) || __builtin_mul_overflow(value, unit, &value)) {
    return std::nullopt;
  }
  if (value < flag.min || value > flag.max) return std::nullopt;
  return value;
}

std::optional<uint64_t> ParseSeed(absl::string_view text) {
  uint64_t value = 0;
  if (!absl::SimpleAtoi(text, &value)) return std::nullopt;
  return value;
}

std::optional<absl::Duration> ParseDuration(absl::string_view text) {
  // Abseil knows neither days nor bare numbers.
  const bool days = absl::ConsumeSuffix(&text, "d");
  const bool bare = !text.empty() && text.find_first_not_of("0123456789.") == text.npos;
  if (days && !bare) return std::nullopt;
  absl::Duration value;
  if (!absl::ParseDuration(absl::StrCat(text, bare ? "s" : ""), &value)) return std::nullopt;
  if (days) value *= 24 * 60 * 60;
  if (value < absl::ZeroDuration() || value > kMaxDuration) return std::nullopt;
  return value;
}

std::optional<std::string> UnmetExpectation(const Flag& flag, absl::string_view text) {
  switch (flag.type) {
    case FlagType::kSwitch:
      return Unless(ParseSwitch(text).has_value(), "true or false");
    case FlagType::kText:
      return Unless(!text.empty(), "a value");
    case FlagType::kChoice: {
      const std::vector<std::string> choices = absl::StrSplit(flag.value_name, '|');
      return Unless(std::find(choices.begin(), choices.end(), text) != choices.end(),
                    Listed(choices, "or"));
    }
    case FlagType::kInteger:
      return Unless(ParseInteger(flag, text).has_value(), "a whole number " + Range(flag));
    case FlagType::kBytes:
      return Unless(ParseInteger(flag, text).has_value(),
                    absl::StrCat("a size such as 512MiB, ", Range(flag), " bytes"));
    case FlagType::kSeed:
      return Unless(ParseSeed(text).has_value(), "a whole number from 0 to 2^64 - 1");
    case FlagType::kDuration: {
      const std::optional<absl::Duration> value = ParseDuration(text);
      return Unless(value && (flag.min == 0 || *value >= absl::Nanoseconds(1)),
                    absl::StrCat(flag.min == 0 ? "0 or " : "",
                                 "a positive duration such as 500ms, 30s, 1h30m or 7d"));
    }
  }
  return std::nullopt;
}

}  // namespace concave::cli
