#include "services/market/closest_id.h"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>
#include <utility>

#include "absl/strings/ascii.h"

namespace concave::api {
namespace {

constexpr size_t kMaxEdits = 4;
constexpr size_t kFar = std::numeric_limits<size_t>::max();

bool SameLetter(char a, char b) { return absl::ascii_tolower(a) == absl::ascii_tolower(b); }

// Insertions, deletions, replacements and swaps of neighbours; kFar if there are more than `most`.
size_t Edits(std::string_view a, std::string_view b, size_t most, int64_t& work_left) {
  constexpr size_t kMaxBytes = 64;
  if (a.size() > b.size() + most || b.size() > a.size() + most) return kFar;
  for (; !a.empty() && !b.empty() && SameLetter(a.front(), b.front()); b.remove_prefix(1)) {
    a.remove_prefix(1);
  }
  for (; !a.empty() && !b.empty() && SameLetter(a.back(), b.back()); b.remove_suffix(1)) {
    a.remove_suffix(1);
  }
  if (b.size() > kMaxBytes) return kFar;
  std::array<std::array<uint8_t, kMaxBytes + 1>, 3> rows{};  // The last three of the usual table.
  std::iota(rows[0].begin(), rows[0].begin() + b.size() + 1, 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    work_left -= static_cast<int64_t>(2 * b.size());
    auto& row = rows[i % 3];
    const auto& above = rows[(i - 1) % 3];
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min(
          {above[j] + 1, row[j - 1] + 1, above[j - 1] + (SameLetter(a[i - 1], b[j - 1]) ? 0 : 1)});
      if (i > 1 && j > 1 && SameLetter(a[i - 1], b[j - 2]) && SameLetter(a[i - 2], b[j - 1])) {
        row[j] = std::min<int>(row[j], rows[(i - 2) % 3][j - 2] + 1);
      }
    }
    if (*std::min_element(row.begin(), row.begin() + b.size() + 1) > most) return kFar;
  }
  const size_t edits = rows[a.size() % 3][b.size()];
  return edits > most ? kFar : edits;
}

bool Holds(std::string_view whole, std::string_view part, int64_t& work_left) {
  if (part.size() < 3 || part.size() >= whole.size()) return false;
  const auto counted = [&work_left](char a, char b) {
    --work_left;
    return SameLetter(a, b);
  };
  return !std::ranges::search(whole, part, counted).empty();
}

}  // namespace

std::optional<std::string_view> IdSpeller::Closest(std::string_view unknown,
                                                   std::span<const std::string_view> ids) {
  std::optional<std::string_view> closest;
  // Half edits, then the difference in length. A name cut short ranks between one edit and two.
  std::pair<size_t, size_t> least = {2 * kMaxEdits + 1, 0};
  for (const std::string_view id : ids) {
    work_left_ -= static_cast<int64_t>(10 + id.size());
    if (work_left_ < 0) break;
    const size_t longer = std::max(id.size(), unknown.size());
    const size_t edits = Edits(unknown, id, std::min(least.first / 2, longer / 2), work_left_);
    std::pair distance = {edits == kFar ? kFar : 2 * edits,
                          longer - std::min(id.size(), unknown.size())};
    if (distance.first > 3 && least.first >= 3 &&
        (Holds(id, unknown, work_left_) || Holds(unknown, id, work_left_))) {
      distance.first = 3;
    }
    if (distance < least) {
      least = distance;
      closest = id;
    }
  }
  return closest;
}

}  // namespace concave::api
