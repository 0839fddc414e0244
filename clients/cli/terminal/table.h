#ifndef CONCAVE_CLIENTS_CLI_TERMINAL_TABLE_H_
#define CONCAVE_CLIENTS_CLI_TERMINAL_TABLE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace concave::cli {

// Aligned columns for standard output. Cells are made Printable.
class Table {
 public:
  enum class Align : uint8_t { kLeft, kRight };
  struct Column {
    std::string heading;
    Align align = Align::kLeft;
  };

  explicit Table(std::vector<Column> columns);

  // Takes a cell for each column. A column whose cells are all empty is left out.
  void AddRow(std::vector<std::string> cells);

  void Print(absl::string_view indent = "  ") const;

 private:
  std::vector<Column> columns_;
  std::vector<std::vector<std::string>> rows_;
};

}  // namespace concave::cli

#endif  // CONCAVE_CLIENTS_CLI_TERMINAL_TABLE_H_
