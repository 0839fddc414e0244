// The layout `pairs`. Numbers alone cannot show whether 1 is best or worst, so the header must.

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "clients/cli/formats/printable.h"
#include "clients/cli/tables/heading.h"
#include "clients/cli/tables/numbers.h"
#include "clients/cli/tables/preferences.h"
#include "clients/cli/tables/spelling.h"

namespace concave::tables {
namespace {

struct Columns {
  const Cell* name = nullptr;
  const Cell* choice = nullptr;
  const Cell* value = nullptr;
};

bool IsOverValues(const Cell& cell) {
  const Heading heading(cell.text);
  return heading.Has(Heading::kRank) != heading.Has(Heading::kScore) &&
         !heading.Has(Heading::kNumber);
}

// Whether all of a column's cells are in the roster.
bool HoldsOnly(Rows body, const Cell& heading, const Roster& roster) {
  return std::ranges::all_of(body, [&](Row row) {
    const Cell* cell = CellAt(row, heading.column);
    return cell == nullptr || roster.Find(cell->text);
  });
}

// A database may export both tables with the worker first. The ids tell, or else the headings.
bool IsNameSecond(Rows body, const Cell& first, const Cell& second, const Clues& clues) {
  const Roster& known = clues.is_workers_table ? clues.firms : clues.workers;
  if (const bool first_fits = HoldsOnly(body, first, known);
      first_fits != HoldsOnly(body, second, known)) {
    return first_fits;
  }
  const Heading left(first.text);
  const Heading right(second.text);
  if (left.Has(Heading::kChoice) != right.Has(Heading::kChoice)) return left.Has(Heading::kChoice);
  const auto heads_workers = [&](const Cell& cell) {
    return FoldCase(cell.text) == FoldCase(clues.worker_heading);
  };
  if (heads_workers(second)) return false;
  const bool is_generic = left.IsOverNames() && !left.Has(Heading::kWorker | Heading::kFirm);
  if (heads_workers(first) && !is_generic) return true;
  const int own = clues.is_workers_table ? Heading::kWorker : Heading::kFirm;
  const int other = clues.is_workers_table ? Heading::kFirm : Heading::kWorker;
  return !left.Has(own) && !right.Has(other) && (left.Has(other) || right.Has(own));
}

absl::StatusOr<Columns> ReadHeader(Table& table, Row header, Rows body, const Clues& clues) {
  Columns columns;
  columns.value = &*std::ranges::find_if(header, IsOverValues);
  std::vector<const Cell*> ids;
  for (const Cell& cell : header) {
    if (&cell != columns.value) ids.push_back(&cell);
  }
  // Columns that are plainly something else go first, then those that are not plainly ids.
  if (ids.size() > 2)
    std::erase_if(ids, [](const Cell* cell) { return Heading(cell->text).IsAside(); });
  if (ids.size() > 2) {
    std::erase_if(ids, [](const Cell* cell) {
      const Heading heading(cell->text);
      return !heading.IsOverNames() && !heading.Has(Heading::kChoice);
    });
  }
  if (ids.size() > 2) {
    std::erase_if(ids, [](const Cell* cell) { return FoldCase(cell->text) == "id"; });
  }
  if (ids.size() != 2) {
    return table.Error(header[0],
                       "cannot tell which columns hold the name and the choice; head them "
                       "\"worker\" and \"firm\", and no other column so");
  }
  if (IsNameSecond(body, *ids[0], *ids[1], clues)) std::swap(ids[0], ids[1]);
  columns.name = ids[0];
  columns.choice = ids[1];
  if (columns.name > columns.choice) {
    table.Remark(absl::StrCat("took the ", clues.side(), "s from column ",
                              ColumnName(columns.name->column), ", and their choices from column ",
                              ColumnName(columns.choice->column)));
  }
  for (const Cell& cell : header) {
    if (&cell != columns.name && &cell != columns.choice && &cell != columns.value) {
      table.RemarkIgnored(cell);
    }
  }
  return columns;
}

absl::StatusOr<std::vector<Rational>> ReadRankCells(const Table& table,
                                                    std::span<const Cell* const> cells) {
  absl::StatusOr<std::vector<Rational>> ranks = ReadNumbers(table, cells);
  for (size_t i = 0; ranks.ok() && i < cells.size(); ++i) {
    if ((*ranks)[i] >= 1) continue;
    return table.Error(*cells[i], formats::Quoted(cells[i]->text) +
                                      " could be the best rank or a refusal; ranks start at 1, and "
                                      "a refusal has no row");
  }
  return ranks;
}

}  // namespace

std::optional<size_t> FindPairsHeader(const Table& table) {
  const Rows rows = table.rows();
  for (size_t i = 0; i < std::min(rows.size(), kMaxHeadRows); ++i) {
    if (rows[i].size() >= 3 && std::ranges::count_if(rows[i], IsOverValues) == 1 &&
        std::ranges::none_of(rows[i], IsNumber, &Cell::text)) {
      return i;
    }
  }
  return std::nullopt;
}

absl::StatusOr<Preferences> ReadPairs(Table& table, const Clues& clues) {
  const Rows rows = table.rows();
  const std::optional<size_t> found = FindPairsHeader(table);
  if (!found) {
    const auto wide = std::ranges::find_if(rows, [](Row row) { return row.size() >= 3; });
    return table.Error((wide == rows.end() ? rows[0] : *wide).back(),
                       "pairs need a header, with one column headed either \"rank\" (1 is best) or "
                       "\"score\" (higher is better)");
  }
  table.RemarkTitles(*found);
  const Row header = rows[*found];
  const Rows body = rows.subspan(*found + 1);
  const absl::StatusOr<Columns> columns = ReadHeader(table, header, body, clues);
  if (!columns.ok()) return columns.status();
  const bool has_scores = Heading(columns->value->text).Has(Heading::kScore);

  Preferences preferences;
  preferences.name_heading = columns->name->text;
  std::vector<std::pair<int32_t, const Cell*>> pairs;
  std::vector<const Cell*> value_cells;
  for (const Row row : body) {
    if (absl::Status status = CheckWidth(table, header, row); !status.ok()) return status;
    const Cell* name = CellAt(row, columns->name->column);
    const Cell* choice = CellAt(row, columns->choice->column);
    const Cell* value = CellAt(row, columns->value->column);
    const auto missing = [&](const Cell* heading, const char* what) {
      return table.Error(row[0].row, heading->column, absl::StrCat("the ", what, " is missing"));
    };
    if (name == nullptr) return missing(columns->name, "name");
    const int32_t number = preferences.names.Add(*name).first;
    if (absl::Status status = CheckNameLimits(table, *name, preferences.names); !status.ok()) {
      return status;
    }
    if (choice == nullptr && value != nullptr) return missing(columns->choice, "choice");
    if (choice != nullptr && value == nullptr && !has_scores)
      return missing(columns->value, "rank");
    if (value == nullptr) continue;
    pairs.emplace_back(number, choice);
    value_cells.push_back(value);
  }

  const absl::StatusOr<std::vector<Rational>> values =
      has_scores ? ReadScoreCells(table, value_cells) : ReadRankCells(table, value_cells);
  if (!values.ok()) return values.status();
  std::vector<std::vector<ValuedChoice>> valued(preferences.names.size());
  for (size_t i = 0; i < pairs.size(); ++i) {
    valued[pairs[i].first].push_back({pairs[i].second, &(*values)[i]});
  }
  for (std::vector<ValuedChoice>& choices : valued) {
    preferences.choices.push_back(RankByValue(std::move(choices), has_scores));
  }
  return preferences;
}

}  // namespace concave::tables
