#ifndef CONCAVE_CLIENTS_CLI_TABLES_LAYOUT_H_
#define CONCAVE_CLIENTS_CLI_TABLES_LAYOUT_H_

#include <cstdint>
#include <optional>

namespace concave::tables {

enum class Layout : uint8_t {
  // A name, then its choices, best first.
  kLists,
  // A row for each name, choice and rank or score.
  kPairs,
  // A matrix in which higher is better, and 0 or nothing is unacceptable.
  kScores,
  // A matrix in which 1 is best, and an empty cell is unacceptable.
  kRanks,
};

// A table without a layout has its own detected.
struct Layouts {
  std::optional<Layout> workers;
  std::optional<Layout> firms;
};

}  // namespace concave::tables

#endif  // CONCAVE_CLIENTS_CLI_TABLES_LAYOUT_H_
