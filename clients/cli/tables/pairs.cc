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
  const Heading::Best best = heading.best();
  if (best == Heading::Best::kLowest || best == Heading::Best::kHighest) {
    return heading.Has(Heading::kRank | Heading::kScore | Heading::kVague);
  }
  // "Rank 2" heads a choice.
  return heading.Has(Heading::kRank) ? !heading.Has(Heading::kScore) && heading.place().size() != 1
                                     : heading.Has(Heading::kScore);
}

// A remark such as "1 = best" settles a vague heading, but must agree with a plain one. So must a
// remark in a title.
absl::StatusOr<bool> IsHigherBetter(const Table& table, Rows titles, const Cell& cell) {
  const Heading heading(cell.text);
  const auto calls_best = [&](Heading::Best best) {
    return heading.best() == best || std::ranges::any_of(titles, [&](Row title) {
             return Heading(title[0].text).best() == best;
           });
  };
  const bool says_higher = heading.Has(Heading::kScore) || calls_best(Heading::Best::kHighest);
  const bool says_lower = heading.Has(Heading::kRank) || calls_best(Heading::Best::kLowest);
  if (says_higher != says_lower && heading.best() != Heading::Best::kUnclear) return says_higher;
  return table.Error(cell,
                     absl::StrCat(formats::Quoted(cell.text), " could be read either way; head it ",
                                  kRankOrScore, ", with no remark or title against that"));
}

bool IsPairsHeader(Row row) {
  int values = 0;
  int scores = 0;
  for (const Cell& cell : row) {
    const Heading heading(cell.text);
    if (IsOverValues(cell)) {
      ++values;
      scores += heading.Has(Heading::kScore) ? 1 : 0;
    } else if (IsNumber(cell.text) || (heading.IsOverChoices() && heading.Has(Heading::kNumber))) {
      return false;
    }
  }
  // Several of one kind are more likely ids over a matrix: "Position A, Position B".
  return std::ssize(row) >= values + 2 && (values == 1 || (values == 2 && scores == 1));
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
    if (&cell == columns.value) continue;
    if (IsOverValues(cell)) {
      return table.Error(
          cell, absl::StrCat("either this column or ", formats::Quoted(columns.value->text),
                             " could order the choices; head one \"note\" to skip it"));
    }
    ids.push_back(&cell);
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

}  // namespace

std::optional<size_t> FindPairsHeader(const Table& table) {
  const Rows rows = table.rows();
  for (size_t i = 0; i < std::min(rows.size(), kMaxHeadRows); ++i) {
    if (IsPairsHeader(rows[i])) return i;
  }
  return std::nullopt;
}

absl::StatusOr<Preferences> ReadPairs(Table& table, const Clues& clues) {
  const Rows rows = table.rows();
  const std::optional<size_t> found = FindPairsHeader(table);
  if (!found) {
    const auto wide = std::ranges::find_if(rows, [](Row row) { return row.size() >= 3; });
    return table.Error(
        (wide == rows.end() ? rows[0] : *wide).back(),
        absl::StrCat("pairs need a header, with one column headed either ", kRankOrScore));
  }
  table.RemarkTitles(*found);
  const Row header = rows[*found];
  const Rows body = rows.subspan(*found + 1);
  const absl::StatusOr<Columns> columns = ReadHeader(table, header, body, clues);
  if (!columns.ok()) return columns.status();
  const absl::StatusOr<bool> is_higher_better =
      IsHigherBetter(table, rows.first(*found), *columns->value);
  if (!is_higher_better.ok()) return is_higher_better.status();
  const bool has_scores = *is_higher_better;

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
