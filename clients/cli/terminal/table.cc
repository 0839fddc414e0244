#include "clients/cli/terminal/table.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "clients/cli/formats/printable.h"
#include "clients/cli/terminal/output.h"
#include "clients/cli/terminal/text.h"

namespace concave::cli {
namespace {

// A wider cell juts out of its column, so that it cannot stretch every other row.
constexpr size_t kMaxColumnWidth = 60;

}  // namespace

Table::Table(std::vector<Column> columns) : columns_(std::move(columns)) {}

void Table::AddRow(std::vector<std::string> cells) {
  for (std::string& cell : cells) cell = formats::Printable(cell);
  rows_.push_back(std::move(cells));
}

void Table::Print(absl::string_view indent) const {
  std::vector<std::string> headings;
  std::vector<size_t> widths;
  for (size_t i = 0; i < columns_.size(); ++i) {
    size_t width = 0;
    for (const auto& row : rows_) width = std::max(width, DisplayWidth(row[i]));
    if (width > 0) width = std::max(width, DisplayWidth(columns_[i].heading));
    headings.push_back(columns_[i].heading);
    widths.push_back(std::min(width, kMaxColumnWidth));
  }

  const auto print_row = [&](const std::vector<std::string>& cells) {
    std::string line(indent);
    for (size_t i = 0; i < cells.size(); ++i) {
      if (widths[i] == 0) continue;
      const std::string padding(widths[i] - std::min(widths[i], DisplayWidth(cells[i])), ' ');
      line += columns_[i].align == Align::kLeft ? cells[i] + padding : padding + cells[i];
      line += "  ";
    }
    PrintLine(absl::StripTrailingAsciiWhitespace(line));
  };
  if (!rows_.empty()) print_row(headings);
  for (const auto& row : rows_) print_row(row);
}

}  // namespace concave::cli
