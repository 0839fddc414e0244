#include "services/market/ties.h"

#include <algorithm>
#include <compare>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "services/market/lottery.h"

namespace concave::api {
namespace {

// An item of a list. The lower goes first.
struct Standing {
  int32_t rank = 0;
  uint64_t ticket = 0;
  int32_t place = 0;  // As listed.

  friend auto operator<=>(const Standing&, const Standing&) = default;
};

template <typename TicketAt>
void Order(const google::protobuf::RepeatedField<int32_t>& ranks, int32_t size, TicketAt ticket_at,
           std::vector<Standing>& order) {
  order.clear();
  for (int32_t place = 0; place < size; ++place) {
    order.push_back({ranks.empty() ? place : ranks[place], ticket_at(place), place});
  }
  if (!ranks.empty()) std::ranges::sort(order);
}

std::vector<uint64_t> Draw(uint64_t (*ticket)(uint64_t, std::string_view), uint64_t seed,
                           const IdTable& table, Inspection& inspection) {
  constexpr int64_t kItemsForHash = 20;
  std::vector<uint64_t> tickets(table.size());
  for (int32_t k = 0; k < table.size() && inspection.Proceed(kItemsForHash); ++k) {
    tickets[k] = ticket(seed, table.ids()[k]);
  }
  return tickets;
}

void OrderRankings(const v1::Market& market, uint64_t seed, Listings& listings,
                   Inspection& inspection) {
  const std::vector<uint64_t> tickets = Draw(WorkerTicket, seed, listings.worker_ids, inspection);
  FlatLists<EntryIndex, int32_t> ordered;
  ordered.Reserve(listings.entries.size(), listings.entries.num_items());
  listings.listed_places.reserve(listings.entries.size());
  std::vector<Standing> order;
  for (const FirmIndex firm : listings.firms()) {
    const IndexRange<EntryIndex> ranking = listings.ranking(firm);
    if (!inspection.Proceed(1 + ranking.size())) return;
    // One fixed member draws for a group, which gives it the same chance as an individual.
    const auto ticket_at = [&](int32_t place) {
      const auto worker = [&](int32_t name) { return listings.post(firm, name).worker.value(); };
      const auto id = [&](int32_t name) { return listings.worker_ids.ids()[worker(name)]; };
      return tickets[worker(std::ranges::min(listings.entries[ranking[place]], {}, id))];
    };
    Order(market.firms(firm.value()).ranks(), ranking.size(), ticket_at, order);
    for (const Standing& standing : order) {
      for (const int32_t name : listings.entries[ranking[standing.place]]) ordered.Append(name);
      ordered.EndList();
      listings.listed_places.push_back(standing.place);
    }
  }
  listings.entries = std::move(ordered);
}

void OrderChoices(const v1::Market& market, uint64_t seed, Listings& listings,
                  Inspection& inspection) {
  const std::vector<uint64_t> tickets = Draw(FirmTicket, seed, listings.firm_ids, inspection);
  std::vector<Standing> order;
  std::vector<int32_t> listed;
  for (const WorkerIndex worker : listings.choices.indices()) {
    const std::span<int32_t> names = listings.choices[worker];
    const auto size = static_cast<int32_t>(names.size());
    if (!inspection.Proceed(1 + size)) return;
    const auto ticket_at = [&](int32_t place) {
      return tickets[listings.post(worker, names[place]).firm.value()];
    };
    Order(market.workers(worker.value()).ranks(), size, ticket_at, order);
    listed.assign(names.begin(), names.end());
    for (int32_t k = 0; k < size; ++k) names[k] = listed[order[k].place];
  }
}

}  // namespace

void CheckTieBreak(const v1::TieBreak& tie_break, Inspection& inspection) {
  if (!v1::TieRule_IsValid(tie_break.rule())) {
    inspection.Reject("tie_break.rule", absl::StrCat("no rule has the number ", tie_break.rule()));
  } else if (tie_break.rule() == v1::TIE_RULE_UNSPECIFIED && tie_break.seed() != 0) {
    inspection.Reject("tie_break.rule", "a seed is given, but the rule is not TIE_RULE_LOTTERY");
  }
}

void BreakTies(const v1::Market& market, const v1::TieBreak& tie_break, Listings& listings,
               Inspection& inspection) {
  if (!listings.has_ties || tie_break.rule() != v1::TIE_RULE_LOTTERY) return;
  OrderRankings(market, tie_break.seed(), listings, inspection);
  OrderChoices(market, tie_break.seed(), listings, inspection);
}

}  // namespace concave::api
