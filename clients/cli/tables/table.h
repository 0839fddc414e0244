// The cells of a CSV file, however it was saved.

#ifndef CONCAVE_CLIENTS_CLI_TABLES_TABLE_H_
#define CONCAVE_CLIENTS_CLI_TABLES_TABLE_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/cli/formats/input.h"

namespace concave::tables {

inline constexpr size_t kMaxTableBytes = size_t{256} << 20;
// Empty cells do not count.
inline constexpr size_t kMaxCells = 20'000'000;
// The titles, and the header below them, lie within this many rows that are not blank.
inline constexpr size_t kMaxHeadRows = 10;

struct Cell {
  // Trimmed, and never empty.
  std::string_view text;
  // From 1, as a spreadsheet numbers them.
  int32_t row = 0;
  int32_t column = 0;
};

// The cells of a row that are not empty, from left to right. There is at least one.
using Row = std::span<const Cell>;
using Rows = std::span<const Row>;

// Null if that cell is empty.
const Cell* CellAt(Row row, int32_t column);

// The leftmost column that holds anything.
int32_t FirstColumn(Rows rows);

// "A" for 1, "AB" for 28.
std::string ColumnName(int32_t column);

class Table {
 public:
  // Detects the encoding and the delimiter.
  static absl::StatusOr<Table> Read(formats::Input input);

  Table(Table&&) = default;
  Table& operator=(Table&&) = default;

  const std::string& name() const { return name_; }
  char delimiter() const { return delimiter_; }
  // Without blank rows, comments and the frame around pasted text. Cells stay where they are when
  // the table moves.
  Rows rows() const { return rows_; }

  // "workers.csv, row 3, column B".
  std::string Place(const Cell& cell) const;
  // INVALID_ARGUMENT, with the place before the problem.
  absl::Status Error(const Cell& cell, const std::string& problem) const;
  absl::Status Error(int32_t row, int32_t column, const std::string& problem) const {
    return Error(Cell{{}, row, column}, problem);
  }

  // Notes something that was assumed or skipped while the table was read.
  void Remark(const std::string& remark);
  void RemarkTitles(size_t header_index);
  void RemarkIgnored(const Cell& heading);
  const std::vector<std::string>& remarks() const { return remarks_; }

 private:
  class Parser;

  explicit Table(std::string name) : name_(std::move(name)) {}

  static absl::StatusOr<char> DetectDelimiter(const std::string& name, std::string_view text);

  std::string name_;
  char delimiter_ = ',';
  std::vector<char> characters_;
  std::vector<Cell> cells_;
  std::vector<Row> rows_;
  std::vector<std::string> remarks_;
};

}  // namespace concave::tables

#endif  // CONCAVE_CLIENTS_CLI_TABLES_TABLE_H_
