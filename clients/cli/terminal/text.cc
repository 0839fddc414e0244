#include "clients/cli/terminal/text.h"

#include <algorithm>
#include <clocale>
#include <cwchar>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"

namespace concave::cli {

size_t DisplayWidth(absl::string_view text) {
  if (std::all_of(text.begin(), text.end(), absl::ascii_isascii)) return text.size();
  // Ids are UTF-8 whatever the user's locale is.
  static const locale_t kUtf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t previous = uselocale(kUtf8);
  size_t width = 0;
  while (!text.empty()) {
    std::mbstate_t state = {};
    wchar_t character = 0;
    const size_t length = std::mbrtowc(&character, text.data(), text.size(), &state);
    const bool decoded = length > 0 && length <= text.size();
    const int columns = decoded ? wcwidth(character) : -1;
    width += columns < 0 ? 1 : static_cast<size_t>(columns);
    text.remove_prefix(decoded ? length : 1);
  }
  uselocale(previous);
  return width;
}

std::vector<std::string> Wrap(absl::string_view text, size_t width) {
  std::vector<std::string> lines;
  size_t used = 0;
  for (const absl::string_view word : absl::StrSplit(text, ' ')) {
    const size_t needed = DisplayWidth(word);
    if (lines.empty() || used + 1 + needed > width) {
      lines.emplace_back(word);
      used = needed;
    } else {
      absl::StrAppend(&lines.back(), " ", word);
      used += 1 + needed;
    }
  }
  return lines;
}

std::string Counted(int64_t number, absl::string_view noun) {
  return absl::StrCat(Grouped(number), " ", noun, number == 1 ? "" : "s");
}

std::string Ordinal(int64_t number) {
  const int64_t digit = number % 100 / 10 == 1 ? 0 : number % 10;
  return absl::StrCat(number, digit == 1 ? "st" : digit == 2 ? "nd" : digit == 3 ? "rd" : "th");
}

std::string Rounded(absl::Duration duration) {
  const double milliseconds = absl::ToDoubleMilliseconds(duration);
  if (milliseconds < 1) return absl::StrFormat("%.2f ms", milliseconds);
  if (milliseconds < 10) return absl::StrFormat("%.1f ms", milliseconds);
  if (milliseconds < 500) return absl::StrFormat("%.0f ms", milliseconds);
  if (duration < absl::Minutes(1)) return absl::StrFormat("%.1f s", milliseconds / 1000);
  return absl::FormatDuration(absl::Trunc(duration, absl::Seconds(1)));
}

std::string Listed(const std::vector<std::string>& items, absl::string_view conjunction) {
  if (items.size() < 2) return absl::StrJoin(items, "");
  return absl::StrCat(absl::StrJoin(items.begin(), items.end() - 1, ", "), " ", conjunction, " ",
                      items.back());
}

}  // namespace concave::cli
