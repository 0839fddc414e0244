// The layouts `scores` and `ranks`. Both sides' tables have the workers in rows, unless the ids
// show otherwise.

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/cli/formats/printable.h"
#include "clients/cli/tables/heading.h"
#include "clients/cli/tables/numbers.h"
#include "clients/cli/tables/preferences.h"

namespace concave::tables {
namespace {

struct Matrix {
  const Cell* corner = nullptr;
  Roster row_names;
  Roster column_names;
  // For each cell that is not empty, its row and column among the names.
  std::vector<const Cell*> cells;
  std::vector<std::pair<int32_t, int32_t>> places;
};

bool IsKnown(const Cell& cell, const Clues& clues) {
  return clues.workers.Find(cell.text) || clues.firms.Find(cell.text);
}

// The first column, unless an id heads it and another is headed like names.
int32_t FindNameColumn(Rows rows, const Clues& clues) {
  const int32_t first = FirstColumn(rows);
  if (rows[0][0].column != first || !IsKnown(rows[0][0], clues)) return first;
  const auto names = std::ranges::find_if(rows[0], [&](const Cell& cell) {
    return Heading(cell.text).IsOverNames() && !IsKnown(cell, clues);
  });
  return names == rows[0].end() ? first : names->column;
}

absl::Status AddName(const Table& table, const Cell& name, const Clues& clues, Roster& names) {
  absl::Status status = CheckIsNoSummary(table, name);
  return status.ok() || IsKnown(name, clues) ? AddNewName(table, name, names) : status;
}

absl::StatusOr<Matrix> ReadCells(Table& table, Rows rows, const Clues& clues) {
  const int32_t name_column = FindNameColumn(rows, clues);
  Matrix matrix;
  matrix.corner = CellAt(rows[0], name_column);
  constexpr int32_t kNoScores = -1;
  // For each cell of the header, its number among the column names.
  std::vector<int32_t> numbers;
  for (const Cell& cell : rows[0]) {
    numbers.push_back(kNoScores);
    if (&cell == matrix.corner) continue;
    if (const Heading heading(cell.text); heading.IsAside() &&
                                          !heading.Has(Heading::kOther | Heading::kNumber) &&
                                          !clues.firms.empty() && !IsKnown(cell, clues)) {
      table.RemarkIgnored(cell);
      continue;
    }
    numbers.back() = matrix.column_names.size();
    if (absl::Status status = AddName(table, cell, clues, matrix.column_names); !status.ok())
      return status;
  }
  for (const Row row : rows.subspan(1)) {
    const Cell* name = CellAt(row, name_column);
    if (name == nullptr) return table.Error(row[0].row, name_column, "the name is missing");
    if (absl::Status status = AddName(table, *name, clues, matrix.row_names); !status.ok())
      return status;
    if (absl::Status status = CheckWidth(table, rows[0], row); !status.ok()) return status;
    for (const Cell& cell : row) {
      if (&cell == name) continue;
      const Cell* heading = CellAt(rows[0], cell.column);
      if (heading == nullptr) return table.Error(cell, "the column has no name in the header");
      const int32_t number = numbers[heading - rows[0].data()];
      if (number == kNoScores) continue;
      matrix.cells.push_back(&cell);
      matrix.places.emplace_back(matrix.row_names.size() - 1, number);
    }
  }
  return matrix;
}

// The ids that are in both, less those that are in one alone.
int64_t Agreement(const Roster& names, const Roster& known) {
  if (known.empty()) return 0;
  int64_t shared = 0;
  for (int32_t i = 0; i < names.size(); ++i) shared += known.Find(names.cell(i).text) ? 1 : 0;
  return shared - (names.size() - shared) - (known.size() - shared);
}

absl::StatusOr<bool> HasWorkersInRows(Table& table, const Matrix& matrix, const Clues& clues) {
  const int64_t upright =
      Agreement(matrix.row_names, clues.workers) + Agreement(matrix.column_names, clues.firms);
  const int64_t transposed =
      Agreement(matrix.row_names, clues.firms) + Agreement(matrix.column_names, clues.workers);
  if (transposed > upright) table.Remark("the ids show that the firms are in rows");
  if (transposed != upright) return upright > transposed;
  if (matrix.corner != nullptr) {
    const std::string_view corner = matrix.corner->text;
    const Heading over_rows(corner.substr(0, corner.find_first_of("\\/")));
    if (over_rows.Has(Heading::kFirm) && !over_rows.Has(Heading::kWorker)) {
      return table.Error(*matrix.corner,
                         formats::Quoted(corner) +
                             " suggests firms in rows, which the ids do not confirm; put the "
                             "workers in rows, under the heading \"worker\"");
    }
  }
  if (!clues.firms.empty() && !matrix.cells.empty()) {
    table.Remark("the ids fit either way round; took the rows for the workers");
  }
  return true;
}

// Whether a title or the corner speaks of ranks.
bool MentionsRanks(Rows titles, const Cell* corner) {
  const auto mentions = [](const Cell& cell) {
    const Heading heading(cell.text);
    return heading.Has(Heading::kRank) || heading.best() == Heading::Best::kLowest;
  };
  return (corner != nullptr && mentions(*corner)) ||
         std::ranges::any_of(titles, [&](Row row) { return std::ranges::any_of(row, mentions); });
}

// Ranks may have ties and gaps. Yet none is below 1, and either most lists have a 1, or all are
// whole numbers up to the number of candidates.
bool CouldBeRanks(const std::vector<std::vector<ValuedChoice>>& lists, int64_t candidates) {
  int64_t lead_of_lists_with_one = 0;
  bool are_places = true;
  bool does_direction_matter = false;
  for (const std::vector<ValuedChoice>& list : lists) {
    bool has_one = false;
    for (const ValuedChoice& choice : list) {
      const Rational& value = *choice.value;
      if (value < 1) return false;
      has_one = has_one || value == 1;
      are_places = are_places && value <= candidates && value.is_integer();
      does_direction_matter = does_direction_matter || value != *list[0].value;
    }
    if (!list.empty()) lead_of_lists_with_one += has_one ? 1 : -1;
  }
  return does_direction_matter && (are_places || lead_of_lists_with_one >= 0);
}

}  // namespace

size_t FindMatrixHeader(const Table& table) {
  const Rows rows = table.rows();
  size_t index = 0;
  for (; index + 1 < std::min(rows.size(), kMaxHeadRows); ++index) {
    const Row row = rows[index];
    const Row next = rows[index + 1];
    // One id alone, beside an empty corner, is a header.
    const bool is_lone_title =
        row.size() == 1 && (row[0].column <= next[0].column || next.size() > 2);
    const bool is_above_header = row.size() < next.size() && next.size() > 1 &&
                                 std::ranges::none_of(next.subspan(1), IsNumber, &Cell::text);
    if (!is_lone_title && !is_above_header) return index;
  }
  // Names alone: nobody is on the other side.
  return rows[index].size() > 1 ? index : 0;
}

absl::StatusOr<Preferences> ReadMatrix(Table& table, std::optional<Layout> layout,
                                       const Clues& clues) {
  const size_t header = FindMatrixHeader(table);
  table.RemarkTitles(header);
  absl::StatusOr<Matrix> matrix = ReadCells(table, table.rows().subspan(header), clues);
  if (!matrix.ok()) return matrix.status();
  const bool has_scores = layout != Layout::kRanks;
  const absl::StatusOr<std::vector<Rational>> values =
      has_scores ? ReadScoreCells(table, matrix->cells) : ReadRankCells(table, matrix->cells);
  if (!values.ok()) return values.status();
  const absl::StatusOr<bool> has_workers_in_rows = HasWorkersInRows(table, *matrix, clues);
  if (!has_workers_in_rows.ok()) return has_workers_in_rows.status();

  const bool rows_choose = *has_workers_in_rows == clues.is_workers_table;
  Preferences preferences;
  preferences.names = std::move(rows_choose ? matrix->row_names : matrix->column_names);
  const Roster& others = rows_choose ? matrix->column_names : matrix->row_names;
  for (int32_t i = 0; i < others.size(); ++i) preferences.candidates.push_back(&others.cell(i));
  std::vector<std::vector<ValuedChoice>> valued(preferences.names.size());
  for (size_t i = 0; i < values->size(); ++i) {
    if ((*values)[i].is_zero()) continue;
    const auto [row, column] = matrix->places[i];
    valued[rows_choose ? row : column].push_back(
        {&others.cell(rows_choose ? column : row), &(*values)[i]});
  }
  if (!layout) {
    if (MentionsRanks(table.rows().first(header), matrix->corner) ||
        CouldBeRanks(valued, others.size())) {
      return table.Error(table.rows()[header][0],
                         absl::StrCat("the numbers could be ranks (1 is best) or scores (higher is "
                                      "better); say which with ",
                                      clues.layout_flag()));
    }
    table.Remark("read as scores: higher is better, and 0 or nothing is unacceptable");
  }
  for (std::vector<ValuedChoice>& choices : valued) {
    preferences.choices.push_back(RankByValue(std::move(choices), has_scores));
  }
  return preferences;
}

}  // namespace concave::tables
