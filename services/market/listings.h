// Everything that a request's market lists, on integers, before anything is ignored.

#ifndef CONCAVE_SERVICES_MARKET_LISTINGS_H_
#define CONCAVE_SERVICES_MARKET_LISTINGS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "services/market/id_table.h"
#include "services/market/inspection.h"
#include "solver/index/flat_lists.h"
#include "solver/index/index.h"
#include "solver/market/market.h"

namespace concave::v1 {
class Market;
}  // namespace concave::v1

namespace concave::api {

// Entries are numbered firm by firm, best first.
using EntryIndex = Index<struct EntryTag>;
using ContractIndex = Index<struct ContractTag>;

// One worker at one firm, under a contract if the market has contracts.
struct Post {
  FirmIndex firm;
  WorkerIndex worker;
  ContractIndex contract;

  friend bool operator==(const Post&, const Post&) = default;
};

// A name is the number of a contract. In a market without contracts, it is the number of a worker
// in an entry, and that of a firm in a worker's list.
struct Listings {
  bool has_contracts() const { return !contracts.empty(); }
  IndexRange<FirmIndex> firms() const { return {0, firm_ids.size()}; }
  IndexRange<EntryIndex> ranking(FirmIndex firm) const {
    return {ranking_starts[firm.value()], ranking_starts[firm.value() + 1]};
  }
  // What a name stands for in an entry of `firm`, and in the list of `worker`.
  Post post(FirmIndex firm, int32_t name) const {
    return has_contracts() ? contracts[ContractIndex(name)] : Post{firm, WorkerIndex(name), {}};
  }
  Post post(WorkerIndex worker, int32_t name) const {
    return has_contracts() ? contracts[ContractIndex(name)] : Post{FirmIndex(name), worker, {}};
  }

  IdTable firm_ids;
  IdTable worker_ids;
  IdTable contract_ids;
  IndexedVector<ContractIndex, Post> contracts{};
  IndexedVector<WorkerIndex, WorkerIndex> leaders{};
  FlatLists<WorkerIndex, int32_t> choices{};
  FlatLists<EntryIndex, int32_t> entries{};
  std::vector<int32_t> ranking_starts{};
  bool has_ties = false;
  // Each entry's place in the request's ranking. Empty unless a lottery has moved entries.
  IndexedVector<EntryIndex, int32_t> listed_places{};
};

// Checks the market, which must outlive the result. Nothing if the inspection is not ok afterwards.
std::optional<Listings> ReadListings(const v1::Market& market, Inspection& inspection);

}  // namespace concave::api

#endif  // CONCAVE_SERVICES_MARKET_LISTINGS_H_
