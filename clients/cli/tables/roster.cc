#include "clients/cli/tables/roster.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "clients/cli/formats/printable.h"
#include "clients/cli/tables/spelling.h"

namespace concave::tables {
namespace {

std::string_view WithoutLeadingZeros(std::string_view id) {
  return id.substr(std::min(id.find_first_not_of('0'), id.size()));
}

absl::string_view AbslView(std::string_view text) { return {text.data(), text.size()}; }

}  // namespace

std::pair<int32_t, bool> Roster::Add(const Cell& cell) {
  if (const auto known = by_spelling_.find(AbslView(cell.text)); known != by_spelling_.end()) {
    return {known->second, false};
  }
  const auto [entry, is_new] = by_key_.try_emplace(IdKey(cell.text), size());
  const int32_t number = entry->second;
  by_spelling_.emplace(std::string(cell.text), number);
  if (!is_new) return {number, false};
  cells_.push_back(&cell);
  const auto [folded, is_alone] = by_folded_key_.try_emplace(FoldCase(entry->first), number);
  if (!is_alone) {
    if (!lookalikes_) lookalikes_.emplace(folded->second, number);
    folded->second = kSeveral;
  }
  return {number, true};
}

std::optional<int32_t> Roster::Find(std::string_view id) const {
  if (const std::optional<int32_t> number = FindInSameCase(id)) return number;
  const auto known = by_folded_key_.find(FoldCase(IdKey(id)));
  if (known == by_folded_key_.end() || known->second == kSeveral) return std::nullopt;
  return known->second;
}

std::optional<int32_t> Roster::FindInSameCase(std::string_view id) const {
  if (const auto known = by_spelling_.find(AbslView(id)); known != by_spelling_.end()) {
    return known->second;
  }
  const auto known = by_key_.find(IdKey(id));
  return known == by_key_.end() ? std::nullopt : std::optional(known->second);
}

std::string Roster::Suggestion(std::string_view unknown, api::IdSpeller& speller) const {
  const std::string key = IdKey(unknown);
  const std::string_view digits = WithoutLeadingZeros(key);
  std::vector<std::string_view> ids;
  for (const Cell* cell : cells_) {
    if (WithoutLeadingZeros(cell->text).starts_with(digits) &&
        WithoutLeadingZeros(IdKey(cell->text)) == digits) {
      return absl::StrCat("; did you mean ", formats::Quoted(cell->text),
                          "? Spreadsheets drop leading zeros unless a column is text");
    }
    ids.push_back(cell->text);
  }
  const std::optional<std::string_view> closest = speller.Closest(unknown, ids);
  return closest ? absl::StrCat("; did you mean ", formats::Quoted(*closest), "?") : "";
}

}  // namespace concave::tables
