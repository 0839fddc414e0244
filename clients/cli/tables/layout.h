#ifndef CONCAVE_CLIENTS_CLI_TABLES_LAYOUT_H_
#define CONCAVE_CLIENTS_CLI_TABLES_LAYOUT_H_

#include <cstdint>

namespace concave::tables {

enum class Layout : uint8_t {
  // A name, then its choices, best first.
  kLists,
  // A row for each name, choice and rank or score.
  kPairs,
  // A matrix in which higher is better, and 0 or nothing is unacceptable.
  kScores,
};

}  // namespace concave::tables

#endif  // CONCAVE_CLIENTS_CLI_TABLES_LAYOUT_H_
