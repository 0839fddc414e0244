#include "services/market/quote.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "absl/strings/str_cat.h"

namespace concave::api {
namespace {

struct Character {
  uint32_t code = 0;
  size_t bytes = 0;  // 0 if the text does not start with valid UTF-8.
};

Character FirstCharacter(std::string_view text) {
  constexpr std::array<uint32_t, 5> kLeastCode = {0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<uint8_t>(text[0]);
  const size_t bytes = std::countl_one(lead);
  if (bytes == 0) return {lead, 1};
  if (bytes == 1 || bytes > std::min<size_t>(4, text.size())) return {};
  uint32_t code = lead & (0x7fU >> bytes);
  for (const char next : text.substr(1, bytes - 1)) {
    if ((next & 0xc0) != 0x80) return {};
    code = code << 6 | (next & 0x3f);
  }
  if (code < kLeastCode[bytes] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) return {};
  return {code, bytes};
}

bool NeedsEscape(uint32_t code) {
  const auto within = [code](uint32_t first, uint32_t last) {
    return code >= first && code <= last;
  };
  return code < 0x20 || within(0x7f, 0xa0) ||               // Controls, and the no-break space.
         code == 0x200b || code == 0xfeff ||                // Spaces without width.
         code == 0x061c || within(0x200e, 0x200f) ||        // Direction marks.
         within(0x2028, 0x202e) || within(0x2066, 0x2069);  // Line breaks, overrides, isolates.
}

}  // namespace

std::string Quote(std::string_view text) {
  constexpr size_t kMaxBytes = 64;
  std::string quoted = "\"";
  while (!text.empty() && quoted.size() <= kMaxBytes) {
    const auto [code, bytes] = FirstCharacter(text);
    if (bytes == 0) {
      absl::StrAppend(&quoted, "\\x", absl::Hex(static_cast<uint8_t>(text[0]), absl::kZeroPad2));
    } else if (NeedsEscape(code)) {
      absl::StrAppend(&quoted, "\\u", absl::Hex(code, absl::kZeroPad4));
    } else {
      if (code == '"' || code == '\\') quoted += '\\';
      quoted += text.substr(0, bytes);
    }
    text.remove_prefix(std::max<size_t>(bytes, 1));
  }
  quoted += text.empty() ? "\"" : "\"...";
  return quoted;
}

std::string QuoteSet(int64_t size, const std::function<std::string_view(int32_t)>& id) {
  constexpr int64_t kMaxShown = 6;
  std::string set = "{";
  for (int32_t k = 0; k < std::min(size, kMaxShown); ++k) {
    absl::StrAppend(&set, k == 0 ? "" : ", ", Quote(id(k)));
  }
  if (size > kMaxShown) absl::StrAppend(&set, " and ", size - kMaxShown, " more");
  return set + "}";
}

std::string Grouped(int64_t number) {
  std::string digits = absl::StrCat(number);
  const size_t sign = number < 0 ? 1 : 0;
  for (size_t end = digits.size(); end > sign + 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

}  // namespace concave::api
