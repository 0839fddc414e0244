// A request's market as the solver sees it, with the way back to the request's ids and entries.
//
// Firms, workers and contracts are numbered in the request's order. Rankings and workers' lists are
// in the order that breaking the ties gives. Every entry has an EntryIndex; those that all their
// workers accept, and that fit the quota, are also the solver's assignments.

#ifndef CONCAVE_SERVICES_MARKET_INDEXED_MARKET_H_
#define CONCAVE_SERVICES_MARKET_INDEXED_MARKET_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "services/market/inspection.h"
#include "services/market/listings.h"
#include "solver/market/market.h"

namespace concave::v1 {
class TieBreak;
}  // namespace concave::v1

namespace concave::api {

// How often something was ignored, and the first time.
template <typename Example>
struct Tally {
  void Add(const Example& example) {
    if (count++ == 0) first = example;
  }

  int64_t count = 0;
  Example first;
};

struct Ignored {
  Tally<EntryIndex> one_sided_entries;
  Tally<EntryIndex> entries_over_quota;
  Tally<Post> one_sided_choices;
};

class IndexedMarket {
 public:
  // Fails with the inspection's status, if that is not ok afterwards. `market` must outlive the
  // result.
  static absl::StatusOr<IndexedMarket> Read(const v1::Market& market, const v1::TieBreak& tie_break,
                                            Inspection& inspection);

  const Market& market() const { return market_; }
  const Listings& listings() const { return listings_; }
  const Ignored& ignored() const { return ignored_; }

  std::string_view id(FirmIndex firm) const { return listings_.firm_ids.ids()[firm.value()]; }
  std::string_view id(WorkerIndex worker) const {
    return listings_.worker_ids.ids()[worker.value()];
  }
  std::string_view id(ContractIndex contract) const {
    return listings_.contract_ids.ids()[contract.value()];
  }

  // All of the firm's entries, best first, the ignored ones too.
  IndexRange<EntryIndex> entries(FirmIndex firm) const { return listings_.ranking(firm); }
  FirmIndex firm(EntryIndex entry) const;
  // In the order of the request, which is also that of Market::members.
  std::vector<Post> posts(EntryIndex entry) const;
  EntryIndex entry(AssignmentIndex assignment) const { return entries_[assignment]; }
  // None if the entry is ignored.
  AssignmentIndex assignment(EntryIndex entry) const;

  // All of the worker's choices, best first, the ignored ones too. Member::wish is a place in it.
  std::vector<Post> choices(WorkerIndex worker) const;
  // The post's place among its worker's choices, if she accepts it. Linear in her list.
  std::optional<int32_t> wish(const Post& post) const;

  // Its field path: market.firms[2].ranking[0].
  std::string Path(EntryIndex entry) const;

  // For messages: firm "A" with {"x", "y"}, by contracts if there are any; firm "A"; worker "x".
  std::string Describe(EntryIndex entry) const;
  std::string Describe(AssignmentIndex assignment) const { return Describe(entry(assignment)); }
  std::string Describe(const std::vector<Post>& posts) const;
  std::string Describe(Agent agent) const;
  // Why an entry is ignored: worker "x" does not accept it; it has more workers than the quota.
  std::string WhyIgnored(EntryIndex entry) const;

 private:
  explicit IndexedMarket(Listings listings) : listings_(std::move(listings)) {}

  // Keeps the entries that are acceptable all round, and counts the rest.
  void BuildMarket(const v1::Market& market, Inspection& inspection);

  Listings listings_;
  Market market_;
  IndexedVector<AssignmentIndex, EntryIndex> entries_;
  Ignored ignored_;
};

}  // namespace concave::api

#endif  // CONCAVE_SERVICES_MARKET_INDEXED_MARKET_H_
