// Joins the tables by their ids.

#ifndef CONCAVE_CLIENTS_CLI_TABLES_MARKET_BUILDER_H_
#define CONCAVE_CLIENTS_CLI_TABLES_MARKET_BUILDER_H_

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/status/status.h"
#include "clients/cli/tables/preferences.h"
#include "clients/cli/tables/roster.h"
#include "clients/cli/tables/table.h"
#include "concave/v1/market.pb.h"
#include "services/market/bad_request.h"
#include "services/market/closest_id.h"

namespace concave::tables {

// Things of one kind that were passed over, and the first of them.
struct Tally {
  int64_t count = 0;
  std::string example;
};

// Writes choices into a market whose firms and workers are those of the rosters, in their order.
class MarketBuilder {
 public:
  // The tables' names are for messages.
  struct Side {
    const Roster& ids;
    std::string table_name;
  };
  MarketBuilder(Side workers, Side firms, v1::Market& market);

  // These two pass over unknown ids, which CheckIds then reports together.
  void AddWorkersChoices(const Table& table, const Preferences& preferences);
  // `preferences.names` must be the first of the firms.
  absl::Status AddFirmsChoices(const Table& table, const Preferences& preferences);
  absl::Status CheckIds() const;

  // In place of AddFirmsChoices: ties all of each firm's applicants, and lists them in the order of
  // the lottery. Either rule for ties then gives that order.
  void RankApplicantsByLottery(uint64_t seed);

  const Tally& repeated_choices() const { return repeated_choices_; }
  const Tally& ids_in_another_case() const { return ids_in_another_case_; }
  const Tally& placeholders() const { return placeholders_; }

 private:
  std::optional<int32_t> Resolve(const Table& table, const Cell& cell, std::string_view id,
                                 const Side& side);
  void NoteUnknown(const Table& table, const Cell& cell, std::string_view id, const Side& side);
  // Leaves `group` empty if the cell names nobody known.
  absl::Status ResolveGroup(const Table& table, const Cell& cell, std::vector<int32_t>& group);
  void CountRepeat(const Table& table, const Cell& name, const Cell& choice);

  Side workers_;
  Side firms_;
  v1::Market& market_;
  // For each firm, the workers who list it.
  std::vector<std::vector<int32_t>> applicants_;
  Tally repeated_choices_;
  Tally ids_in_another_case_;
  Tally placeholders_;
  absl::flat_hash_set<std::pair<const Side*, std::string>> unknown_ids_;
  // Where each of them first stands.
  std::vector<api::Violation> violations_;
  api::IdSpeller speller_;
};

}  // namespace concave::tables

#endif  // CONCAVE_CLIENTS_CLI_TABLES_MARKET_BUILDER_H_
