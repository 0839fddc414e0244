// The layout `lists`.

#include <algorithm>
#include <limits>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "clients/cli/formats/printable.h"
#include "clients/cli/tables/heading.h"
#include "clients/cli/tables/preferences.h"
#include "clients/cli/tables/quotas.h"

namespace concave::tables {
namespace {

struct Columns {
  int32_t name = 0;
  std::optional<int32_t> quota;
  absl::flat_hash_set<int32_t> ignored;
  // The columns before this hold no choices.
  int32_t first_choice = 0;
  // The rank of each column of choices, if the headings are numbered.
  absl::flat_hash_map<int32_t, int32_t> ranks;
  // From this column on, choices need no heading.
  int32_t first_unheaded = 0;
};

// A form puts a timestamp before the names, and a data frame its index, without a heading.
int32_t FindNameColumn(Row header, int32_t first_column) {
  const auto main =
      std::ranges::find_if(header, [](const Cell& cell) { return !Heading(cell.text).IsAside(); });
  if (main == header.end()) return first_column;
  const bool is_corner_headed = header[0].column == first_column;
  const Heading heading(main->text);
  if (heading.IsOverChoices() && !heading.Has(Heading::kName)) {
    const auto later = std::find_if(
        main, header.end(), [](const Cell& cell) { return Heading(cell.text).IsOverNames(); });
    if (later != header.end() && is_corner_headed) return later->column;
    return main == header.begin() ? first_column : (main - 1)->column;
  }
  const bool choices_follow = main + 1 != header.end() && Heading((main + 1)->text).IsOverChoices();
  return is_corner_headed || (heading.IsOverNames() && choices_follow) ? main->column
                                                                       : first_column;
}

// Of "Student ID, Name", the column that the other tables use, or else the first.
int32_t ChooseNameColumn(const std::vector<int32_t>& columns, Rows body, const Clues& clues) {
  // Each look-up may scan a table.
  constexpr size_t kMostTried = 5;
  if (columns.size() == 1) return columns[0];
  for (const Row row : body.first(std::min(body.size(), kMostTried))) {
    for (size_t i = 0; i < std::min(columns.size(), kMostTried); ++i) {
      const Cell* cell = CellAt(row, columns[i]);
      if (cell != nullptr && clues.is_named_elsewhere(cell->text)) return columns[i];
    }
  }
  return columns[0];
}

// How plainly a heading stands over choices: "Choice 2", then "Project 2", "Choice" and "Year".
int Plainness(const Cell* cell) {
  const Heading heading(cell->text);
  if (heading.Has(Heading::kNumber)) return heading.Has(Heading::kChoice) ? 3 : 2;
  return heading.IsOverChoices() ? 1 : 0;
}

// A column such as "Current school" holds ids too, so only the headings can tell it from choices.
absl::Status CheckAllAreChoices(const Table& table, const std::vector<const Cell*>& headings) {
  if (headings.empty()) return absl::OkStatus();
  const auto [least, most] = std::ranges::minmax_element(headings, {}, Plainness);
  if (Plainness(*least) == Plainness(*most)) return absl::OkStatus();
  if (const Heading heading((*most)->text);
      heading.Has(Heading::kVague) && !heading.Has(Heading::kNumber)) {
    return table.Error(**most, absl::StrCat("if the table is pairs, head this column ",
                                            kRankOrScore, "; if it is lists, number the choices"));
  }
  return table.Error(**least,
                     absl::StrCat(formats::Quoted((*least)->text),
                                  " could hold choices or something else; head it like ",
                                  formats::Quoted((*most)->text), ", or \"note\" to skip it"));
}

// Sorting columns by their headings puts "Choice 10" before "Choice 2".
absl::Status RankByHeadings(Table& table, const std::vector<const Cell*>& headings,
                            Columns& columns) {
  std::map<std::vector<int>, const Cell*> by_place;
  for (const Cell* cell : headings) {
    const Heading heading(cell->text);
    if (heading.place().empty()) return absl::OkStatus();
    if (const auto [first, is_new] = by_place.emplace(heading.place(), cell); !is_new) {
      return table.Error(*cell,
                         absl::StrCat(formats::Quoted(cell->text), " has the same number as ",
                                      formats::Quoted(first->second->text),
                                      "; renumber it, or head it \"note\" to skip it"));
    }
  }
  bool is_in_order = true;
  for (size_t i = 0; const auto& [place, cell] : by_place) {
    is_in_order = is_in_order && cell == headings[i];
    columns.ranks[cell->column] = headings[i]->column;
    columns.first_unheaded = headings[i++]->column + 1;
  }
  if (!is_in_order) {
    columns.first_unheaded = std::numeric_limits<int32_t>::max();
    table.Remark("took the order of the choices from their headings");
  }
  return absl::OkStatus();
}

absl::StatusOr<Columns> ReadHeader(Table& table, size_t index, const Clues& clues) {
  const Row header = table.rows()[index];
  table.RemarkTitles(index);
  if (!Heading(header[0].text).IsOverNames()) {
    table.Remark(absl::StrCat("took row ", header[0].row, " for the header"));
  }
  Columns columns;
  std::vector<int32_t> names = {FindNameColumn(header, FirstColumn(table.rows().subspan(index)))};
  columns.first_choice = names[0] + 1;
  // The headings may cast the sides otherwise than the flags do, as "Mentor, Mentee" can.
  const Cell* over_names = CellAt(header, names[0]);
  const Heading first(over_names == nullptr ? "" : over_names->text);
  const bool lists_firms =
      first.Has(Heading::kWorker) || (clues.is_workers_table && !first.Has(Heading::kFirm));
  const int other_side = lists_firms ? Heading::kFirm : Heading::kWorker;
  std::vector<const Cell*> choices;
  for (const Cell& cell : header) {
    const Heading heading(cell.text);
    if (cell.column == names[0]) continue;
    if (!clues.is_workers_table && heading.IsOverQuotas() && !heading.Has(Heading::kNumber) &&
        !columns.quota) {
      columns.quota = cell.column;
    } else if (heading.IsOverNames() && !heading.IsAside() &&
               !heading.Has(other_side | Heading::kChoice | Heading::kRank)) {
      names.push_back(cell.column);
    } else if (!heading.IsAside()) {
      choices.push_back(&cell);
      columns.first_choice = std::min(columns.first_choice, cell.column);
    }
  }
  columns.name = ChooseNameColumn(names, table.rows().subspan(index + 1), clues);
  for (const Cell& cell : header) {
    if (cell.column == columns.name || cell.column == columns.quota ||
        std::ranges::binary_search(choices, &cell)) {
      continue;
    }
    columns.ignored.insert(cell.column);
    table.RemarkIgnored(cell);
  }
  if (names.size() > 1) {
    table.Remark("took the ids from column " + ColumnName(columns.name) +
                 " alone; if they span several columns, join those");
  }
  absl::Status status = CheckAllAreChoices(table, choices);
  if (status.ok()) status = RankByHeadings(table, choices, columns);
  if (!status.ok()) return status;
  return columns;
}

absl::StatusOr<std::vector<Choice>> ReadChoices(const Table& table, Row row,
                                                const Columns& columns) {
  std::vector<Choice> choices;
  choices.reserve(row.size());
  for (const Cell& cell : row) {
    if (cell.column < columns.first_choice || cell.column == columns.name ||
        cell.column == columns.quota || columns.ignored.contains(cell.column)) {
      continue;
    }
    const auto headed = columns.ranks.find(cell.column);
    if (headed == columns.ranks.end() && cell.column < columns.first_unheaded) {
      return table.Error(cell, "the choice has no heading to give its place");
    }
    choices.push_back({&cell, headed == columns.ranks.end() ? cell.column : headed->second});
  }
  if (!columns.ranks.empty()) std::ranges::sort(choices, {}, &Choice::rank);
  return choices;
}

}  // namespace

absl::StatusOr<Preferences> ReadLists(Table& table, const Clues& clues) {
  const absl::StatusOr<std::optional<size_t>> found = FindListsHeader(table, clues);
  if (!found.ok()) return found.status();
  Rows body = table.rows();
  Columns columns;
  if (const std::optional<size_t> header = *found) {
    absl::StatusOr<Columns> headed = ReadHeader(table, *header, clues);
    if (!headed.ok()) return headed.status();
    columns = std::move(*headed);
    body = body.subspan(*header + 1);
  } else if (!body.empty()) {
    columns.name = FirstColumn(body);
    if (body[0].size() == 1 && !clues.is_named_elsewhere(body[0][0].text)) {
      table.Remark(absl::StrCat("there is no header, so took ", formats::Quoted(body[0][0].text),
                                " for a ", clues.side(), " with no choices, not for a title"));
    }
  }

  Preferences preferences;
  for (const Row row : body) {
    const Cell* name = CellAt(row, columns.name);
    if (name == nullptr) return table.Error(row[0].row, columns.name, "the name is missing");
    if (absl::Status status = AddNewName(table, *name, preferences.names); !status.ok())
      return status;
    if (columns.quota) {
      const absl::StatusOr<int32_t> quota = ReadQuota(table, row, *columns.quota);
      if (!quota.ok()) return quota.status();
      preferences.quotas.push_back(*quota);
    }
    absl::StatusOr<std::vector<Choice>> choices = ReadChoices(table, row, columns);
    if (!choices.ok()) return choices.status();
    preferences.choices.push_back(std::move(*choices));
  }
  return preferences;
}

}  // namespace concave::tables
