// The layout `lists`.

#include <algorithm>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "clients/cli/formats/printable.h"
#include "clients/cli/tables/heading.h"
#include "clients/cli/tables/numbers.h"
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
  // The rank of each column of choices, if the headings give another order than left to right.
  absl::flat_hash_map<int32_t, int32_t> ranks;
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

// Among numbered ids, a column of ages or years would pass for choices.
absl::Status CheckAllAreChoices(const Table& table, const std::vector<const Cell*>& headings,
                                Rows body) {
  const auto is_over_choices = [](const Cell* cell) { return Heading(cell->text).IsOverChoices(); };
  if (std::ranges::none_of(headings, is_over_choices)) return absl::OkStatus();
  const auto odd = std::ranges::find_if(headings, [&](const Cell* heading) {
    const Cell* first = body.empty() ? nullptr : CellAt(body[0], heading->column);
    return !is_over_choices(heading) && first != nullptr && IsNumber(first->text);
  });
  if (odd == headings.end()) return absl::OkStatus();
  return table.Error(**odd,
                     formats::Quoted((*odd)->text) +
                         " could hold choices or something else; head it \"choice\" or \"note\"");
}

// Sorting columns by their headings puts "Choice 10" before "Choice 2".
absl::flat_hash_map<int32_t, int32_t> RanksFromHeadings(const std::vector<const Cell*>& headings) {
  absl::flat_hash_map<int32_t, int32_t> ranks;
  std::vector<int> numbers;
  for (const Cell* cell : headings) {
    numbers.push_back(Heading(cell->text).number());
    ranks[cell->column] = numbers.back();
  }
  if (std::ranges::is_sorted(numbers)) return {};
  std::ranges::sort(numbers);
  if (numbers[0] == 0 || std::ranges::adjacent_find(numbers) != numbers.end()) return {};
  return ranks;
}

absl::StatusOr<Columns> ReadHeader(Table& table, size_t index, const Clues& clues) {
  const Row header = table.rows()[index];
  table.RemarkTitles(index);
  if (!Heading(header[0].text).IsOverNames()) {
    table.Remark(absl::StrCat("took row ", header[0].row, " for the header"));
  }
  Columns columns;
  columns.name = FindNameColumn(header, FirstColumn(table.rows().subspan(index)));
  columns.first_choice = columns.name + 1;
  std::vector<const Cell*> choices;
  for (const Cell& cell : header) {
    const Heading heading(cell.text);
    if (cell.column == columns.name) continue;
    if (!clues.is_workers_table && heading.Has(Heading::kQuota) && !heading.Has(Heading::kNumber) &&
        !columns.quota) {
      columns.quota = cell.column;
    } else if (heading.IsAside()) {
      columns.ignored.insert(cell.column);
      table.RemarkIgnored(cell);
    } else {
      choices.push_back(&cell);
      columns.first_choice = std::min(columns.first_choice, cell.column);
    }
  }
  const absl::Status status = CheckAllAreChoices(table, choices, table.rows().subspan(index + 1));
  if (!status.ok()) return status;
  columns.ranks = RanksFromHeadings(choices);
  if (!columns.ranks.empty()) table.Remark("took the order of the choices from their headings");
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
    if (!columns.ranks.empty() && !columns.ranks.contains(cell.column)) {
      return table.Error(cell, "the choice has no heading to give its place");
    }
    choices.push_back({&cell, columns.ranks.empty() ? cell.column : columns.ranks.at(cell.column)});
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
