// Names in the body make a table lists. Numbers do not make it scores, since ids may be numbers.

#include <algorithm>
#include <string>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "clients/cli/tables/heading.h"
#include "clients/cli/tables/numbers.h"
#include "clients/cli/tables/preferences.h"
#include "clients/cli/tables/spelling.h"

namespace concave::tables {
namespace {

bool IsWholeNumber(std::string_view text) {
  return std::ranges::all_of(IdKey(text), absl::ascii_isdigit);
}

// Three columns that end in numbers, as pairs have when their header is missing or vague.
bool HasShapeOfPairs(Row header, Rows body) {
  if (header.size() != 3 || body.empty() || !std::ranges::all_of(body, [](Row row) {
        return row.size() == 3 && IsNumber(row[2].text);
      })) {
    return false;
  }
  const Heading last(header[2].text);
  if (last.Has(Heading::kVague) && !last.Has(Heading::kNumber) &&
      !Heading(header[1].text).Has(Heading::kVague)) {
    return true;
  }
  absl::flat_hash_set<std::string_view> names = {header[0].text};
  return std::ranges::any_of(body, [&](Row row) { return !names.insert(row[0].text).second; }) ||
         std::ranges::none_of(body, [](Row row) { return IsNumber(row[1].text); }) ||
         (header[2].text == "1" &&
          std::ranges::all_of(body, [](Row row) { return row[2].text == "1"; }));
}

struct Body {
  size_t numbers = 0;
  size_t texts = 0;
  // No id is a fraction, and nobody chooses firm 0 twice.
  bool could_be_ids = true;
  // Whether any number is an id of the other side. Only known while `could_be_ids`.
  bool has_ids = false;
};

Body Survey(Rows rows, const Clues& clues) {
  Body body;
  for (const Row row : rows) {
    int zeros = 0;
    for (const Cell& cell : row.subspan(1)) {
      if (!IsNumber(cell.text)) {
        ++body.texts;
        continue;
      }
      ++body.numbers;
      if (!body.could_be_ids) continue;
      const bool is_zero = IdKey(cell.text) == "0";
      zeros += is_zero ? 1 : 0;
      const bool is_odd = !IsWholeNumber(cell.text) || (is_zero && !clues.other_side.empty());
      const bool is_id = clues.other_side.Find(cell.text).has_value();
      body.has_ids = body.has_ids || is_id;
      body.could_be_ids = zeros < 2 && (!is_odd || is_id);
    }
  }
  return body;
}

}  // namespace

absl::StatusOr<Layout> DetectLayout(const Table& table, const Clues& clues) {
  if (FindPairsHeader(table)) return Layout::kPairs;
  const Rows rows = table.rows().subspan(FindMatrixHeader(table));
  const Row header = rows[0];
  const auto ambiguous = [&](const char* layouts) {
    return table.Error(header[0], absl::StrCat("the table could be ", layouts, "; say which with ",
                                               clues.layout_flag()));
  };
  if (HasShapeOfPairs(header, rows.subspan(1))) {
    return table.Error(header[2],
                       absl::StrCat("if the table is pairs, head this column ", kRankOrScore,
                                    "; if not, give its layout with ", clues.layout_flag()));
  }
  const bool has_corner = header[0].column == FirstColumn(rows);
  const Row headings = header.subspan(has_corner ? 1 : 0);
  const bool is_headed = !has_corner || (Heading(header[0].text).IsOverNames() &&
                                         !clues.is_named_elsewhere(header[0].text));
  const bool has_ids_on_top = std::ranges::any_of(headings, [&](const Cell& cell) {
    return clues.other_side.Find(cell.text) || clues.workers.Find(cell.text) ||
           clues.firms.Find(cell.text);
  });
  const Body body = Survey(rows.subspan(1), clues);
  if (body.numbers + body.texts == 0 && is_headed && has_ids_on_top) {
    return ambiguous("a matrix or lists, all of them empty");
  }
  if (body.numbers <= body.texts) return Layout::kLists;

  const auto is_over_choices = [&](const Cell& cell) {
    const Heading heading(cell.text);
    return (heading.IsOverChoices() || heading.Has(Heading::kQuota)) &&
           !clues.other_side.Find(cell.text);
  };
  if (std::ranges::count_if(headings, is_over_choices) * 2 >= std::ssize(headings)) {
    return Layout::kLists;
  }
  if (!body.could_be_ids) return Layout::kScores;
  const bool is_corner_an_id =
      !is_headed && (IsNumber(header[0].text) || clues.is_named_elsewhere(header[0].text));
  const bool spans_body =
      std::ranges::all_of(rows, [&](Row row) { return row.back().column <= header.back().column; });
  if (is_corner_an_id || !spans_body) return Layout::kLists;

  // Whole numbers under a header: scores for the ids in it, or else ids under headings.
  if (!clues.other_side.empty() && !body.has_ids) return Layout::kScores;
  if (!clues.firms.empty() && !has_ids_on_top) return Layout::kLists;
  return ambiguous("scores, ranks, or lists of ids that are numbers");
}

}  // namespace concave::tables
