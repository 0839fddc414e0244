// One side's preferences, as cells of its table. Each layout has a file that reads them.

#ifndef CONCAVE_CLIENTS_CLI_TABLES_PREFERENCES_H_
#define CONCAVE_CLIENTS_CLI_TABLES_PREFERENCES_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/cli/tables/layout.h"
#include "clients/cli/tables/roster.h"
#include "clients/cli/tables/table.h"
#include "solver/exact/rational.h"

namespace concave::tables {

struct Choice {
  // An id of the other side, or a group of them.
  const Cell* cell = nullptr;
  // Equal for tied choices.
  int32_t rank = 0;
  // A pair with a score of 0 is named, but not wanted.
  bool is_acceptable = true;
};

struct Preferences {
  Roster names;
  // For each of `names`, best first.
  std::vector<std::vector<Choice>> choices;
  // For each of `names`, if the table has a column of quotas.
  std::vector<int32_t> quotas;
  // A matrix names the other side whether or not anyone wants them.
  std::vector<const Cell*> candidates;
  // In pairs, the heading over `names`.
  std::string_view name_heading;
};

// What the other tables tell about this one. An empty roster tells nothing.
struct Clues {
  bool is_workers_table = true;
  const Roster& workers;
  const Roster& firms;
  // The ids that the table's choices are likely to be.
  const Roster& other_side;
  // Whether another table has this as an id of the table's own side.
  std::function<bool(std::string_view)> is_named_elsewhere;
  // In pairs, the heading over the workers in their own table.
  std::string_view worker_heading = {};

  const char* side() const { return is_workers_table ? "worker" : "firm"; }
  const char* layout_flag() const {
    return is_workers_table ? "--layout" : "--firms-layout, or --layout for both tables";
  }
};

absl::StatusOr<Preferences> ReadLists(Table& table, const Clues& clues);
absl::StatusOr<Preferences> ReadPairs(Table& table, const Clues& clues);
// `layout` is kScores or kRanks. Without one, the numbers are scores unless they could be ranks.
absl::StatusOr<Preferences> ReadMatrix(Table& table, std::optional<Layout> layout,
                                       const Clues& clues);

// Fails if the table could be in more than one. Any matrix counts as kScores.
absl::StatusOr<Layout> DetectLayout(const Table& table, const Clues& clues);

// The index of the header of lists, if they have one.
absl::StatusOr<std::optional<size_t>> FindListsHeader(const Table& table, const Clues& clues);
// The index of the row that heads a name, a choice, and ranks or scores.
std::optional<size_t> FindPairsHeader(const Table& table);
// The index of the row that would be the header of a matrix.
size_t FindMatrixHeader(const Table& table);

// Ends a message about the heading over the numbers of pairs.
inline constexpr char kRankOrScore[] = R"("rank" (1 is best) or "score" (higher is better))";

// Adds an id that the roster must not have yet.
absl::Status AddNewName(const Table& table, const Cell& name, Roster& names);
// Refuses an id that is too long, and a roster that is too large, now that it has the id.
absl::Status CheckNameLimits(const Table& table, const Cell& name, const Roster& names);
// Refuses a name such as "Total", for use where no other table has it.
absl::Status CheckIsNoSummary(const Table& table, const Cell& name);
// Refuses a row with a cell to the right of the header's last.
absl::Status CheckWidth(const Table& table, Row header, Row row);

struct ValuedChoice {
  const Cell* cell = nullptr;
  const Rational* value = nullptr;
};
// Sorts by value, keeping the listed order within ties. A score of 0 is not acceptable.
std::vector<Choice> RankByValue(std::vector<ValuedChoice> choices, bool is_higher_better);
// As ReadNumbers, but none may be negative.
absl::StatusOr<std::vector<Rational>> ReadScoreCells(const Table& table,
                                                     std::span<const Cell* const> cells);
// As ReadNumbers, but none may be less than 1.
absl::StatusOr<std::vector<Rational>> ReadRankCells(const Table& table,
                                                    std::span<const Cell* const> cells);

}  // namespace concave::tables

#endif  // CONCAVE_CLIENTS_CLI_TABLES_PREFERENCES_H_
