#include "clients/cli/tables/quotas.h"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>
#include <optional>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "clients/cli/formats/printable.h"
#include "clients/cli/tables/heading.h"
#include "clients/cli/tables/numbers.h"
#include "clients/cli/tables/preferences.h"

namespace concave::tables {
namespace {

struct Columns {
  int32_t firm = 0;
  int32_t quota = 0;
  // The header, or else the first row of data.
  size_t top = 0;
  bool has_header = false;
};

bool IsOverQuotas(const Cell& cell) { return Heading(cell.text).IsOverQuotas(); }

// What the workers table has after its first column. Its layout is not known yet.
Roster LikelyFirms(const Table& workers) {
  constexpr int32_t kEnough = 100'000;
  Roster firms;
  for (const Row row : workers.rows()) {
    for (const Cell& cell : row.subspan(1)) {
      if (firms.size() == kEnough) return firms;
      firms.Add(cell);
    }
  }
  return firms;
}

// Of "Supervisor, Project", the column that the workers choose from. The headings settle a draw.
const Cell& FindFirmColumn(Row header, const Cell& quota, Rows body, const Table& workers) {
  if (header.size() == 2) return header[header.data() == &quota ? 1 : 0];
  const Roster likely = LikelyFirms(workers);
  std::vector<int64_t> evidence(header.size());
  std::vector<Heading> headings;
  for (const Cell& cell : header) headings.emplace_back(cell.text);
  for (const Row row : body) {
    for (const Cell& cell : row) {
      const Cell* above = CellAt(header, cell.column);
      if (above == nullptr || !likely.Find(cell.text)) continue;
      const size_t i = above - header.data();
      // A number may be there by chance, as a rank or a score.
      if (!IsNumber(cell.text)) {
        evidence[i] += 2;
      } else if (headings[i].IsOverNames()) {
        evidence[i] += 1;
      }
    }
  }
  return *std::ranges::max_element(header, {}, [&](const Cell& cell) {
    const size_t i = &cell - header.data();
    const Heading& heading = headings[i];
    return std::tuple(&cell != &quota, !heading.IsAside(), evidence[i],
                      heading.IsOverNames() && heading.Has(Heading::kFirm));
  });
}

std::optional<size_t> FindNamedHeader(Rows rows) {
  for (size_t i = 0; i < std::min(rows.size(), kMaxHeadRows); ++i) {
    // A title can say "seats" too, but has no numbers right below.
    const bool is_above_data =
        i + 1 == rows.size() || std::ranges::any_of(rows[i + 1], IsNumber, &Cell::text);
    if (rows[i].size() > 1 && is_above_data && std::ranges::any_of(rows[i], IsOverQuotas) &&
        std::ranges::none_of(rows[i], IsNumber, &Cell::text)) {
      return i;
    }
  }
  return std::nullopt;
}

absl::StatusOr<Columns> ReadNamedHeader(Table& table, size_t index, const Table& workers) {
  const Row header = table.rows()[index];
  const auto quota = std::ranges::find_if(header, IsOverQuotas);
  if (const auto second = std::find_if(quota + 1, header.end(), IsOverQuotas);
      second != header.end()) {
    return table.Error(*second, absl::StrCat("either this column or ", formats::Quoted(quota->text),
                                             " could hold the quotas; remove one"));
  }
  const Cell& firm = FindFirmColumn(header, *quota, table.rows().subspan(index + 1), workers);
  for (const Cell& cell : header) {
    if (&cell != &firm && &cell != &*quota) table.RemarkIgnored(cell);
  }
  return Columns{firm.column, quota->column, index, true};
}

absl::StatusOr<Columns> FindColumns(Table& table, const Table& workers) {
  const Rows rows = table.rows();
  if (const std::optional<size_t> header = FindNamedHeader(rows)) {
    return ReadNamedHeader(table, *header, workers);
  }
  const auto top = std::ranges::find_if(rows, [](Row row) { return row.size() > 1; });
  if (top == rows.end() || static_cast<size_t>(top - rows.begin()) >= kMaxHeadRows) {
    return table.Error(rows[0][0], "expected two columns, a firm and its quota");
  }
  if (top->size() > 2 || Heading(top->back().text).Has(Heading::kLeast)) {
    return table.Error(top->back(), "cannot tell which column holds the quotas; head it \"quota\"");
  }
  const bool has_header = Heading(top->front().text).IsOverNames() ||
                          std::ranges::none_of(top->back().text, absl::ascii_isdigit);
  if (has_header) table.Remark(absl::StrCat("took row ", top->front().row, " for the header"));
  return Columns{top->front().column, top->back().column, static_cast<size_t>(top - rows.begin()),
                 has_header};
}

}  // namespace

absl::StatusOr<int32_t> ReadQuota(const Table& table, Row row, int32_t column) {
  const Cell* cell = CellAt(row, column);
  if (cell == nullptr) {
    return table.Error(row[0].row, column, "the quota is missing; write 0 for a closed firm");
  }
  if (MayGroupThousands(cell->text)) {
    return table.Error(*cell, formats::Quoted(cell->text) +
                                  " could have decimals or thousands; write digits alone");
  }
  const absl::StatusOr<std::vector<Rational>> value = ReadNumbers(table, std::array{cell});
  if (!value.ok()) return value.status();
  int32_t quota = 0;
  if (cell->text.ends_with('%') || !absl::SimpleAtoi(value->front().ToString(), &quota) ||
      quota < 0) {
    return table.Error(*cell, absl::StrCat("a quota is a whole number from 0 to ",
                                           std::numeric_limits<int32_t>::max(), ", not ",
                                           formats::Quoted(cell->text)));
  }
  return quota;
}

absl::StatusOr<Quotas> ReadQuotas(Table& table, const Table& workers) {
  Quotas quotas;
  if (table.rows().empty()) return quotas;
  const absl::StatusOr<Columns> columns = FindColumns(table, workers);
  if (!columns.ok()) return columns.status();
  table.RemarkTitles(columns->top);
  const Rows body = table.rows().subspan(columns->top + (columns->has_header ? 1 : 0));
  for (const Row& row : body) {
    if (absl::Status status = CheckWidth(table, table.rows()[columns->top], row); !status.ok()) {
      return status;
    }
    const Cell* firm = CellAt(row, columns->firm);
    if (firm == nullptr) return table.Error(row[0].row, columns->firm, "the firm is missing");
    const absl::StatusOr<int32_t> seats = ReadQuota(table, row, columns->quota);
    if (!seats.ok()) return seats.status();
    if (&row == &body.back() && Heading(firm->text).IsSummary()) {
      if (*seats == std::accumulate(quotas.seats.begin(), quotas.seats.end(), int64_t{0})) {
        table.Remark(absl::StrCat("skipped row ", firm->row, " as the total"));
        break;
      }
      if (!LikelyFirms(workers).Find(firm->text)) return CheckIsNoSummary(table, *firm);
    }
    if (absl::Status status = AddNewName(table, *firm, quotas.firms); !status.ok()) return status;
    quotas.seats.push_back(*seats);
  }
  return quotas;
}

}  // namespace concave::tables
