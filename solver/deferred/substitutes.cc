#include "solver/deferred/substitutes.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "solver/index/flat_lists.h"

namespace concave {
namespace {

using ContractIndex = Index<struct ContractTag>;
using EntryIndex = Index<struct EntryTag>;  // A place in the ranking.

// Each check returns no value if the choice is substitutable, and must be ignored if the allowance
// is spent.
class SubstitutesCheck {
 public:
  SubstitutesCheck(const Market& market, FirmIndex firm, LeaderFinder& leaders,
                   Allowance& allowance)
      : market_(market), firm_(firm), allowance_(allowance) {
    absl::flat_hash_map<std::pair<WorkerIndex, int32_t>, ContractIndex> contracts;
    for (const AssignmentIndex assignment : market.ranking(firm)) {
      if (!allowance.Spend(3 * std::ssize(market.members(assignment)))) break;
      for (const auto [worker, wish] : market.members(assignment)) {
        if (leaders.LeaderOf(worker) != worker) continue;
        const auto [at, is_new] = contracts.try_emplace({worker, wish}, signers_.size());
        if (is_new) signers_.push_back(worker);
        entries_.Append(at->second);
      }
      entries_.EndList();
    }
  }

  std::optional<DeferredObstacle> Run() {
    constexpr int32_t kMostContractsToTryAllSets = 16;
    std::optional<DeferredObstacle> found;
    if (!market_.quota(firm_)) {
      found = CheckRankedSets();
    } else if (const std::optional<std::vector<EntryIndex>> teams = SeparateTeams()) {
      found = CheckSizes(*teams);
    } else if (signers_.size() <= kMostContractsToTryAllSets) {
      found = CheckAllSets();
    } else {
      return Unchecked();
    }
    return allowance_.is_spent() ? Unchecked() : found;
  }

 private:
  using Contracts = IndexedVector<ContractIndex, bool>;

  AssignmentIndex assignment(EntryIndex entry) const {
    return market_.ranking(firm_)[entry.value()];
  }
  int32_t seats(EntryIndex entry) const { return market_.seats(assignment(entry)); }

  DeferredObstacle Complements(EntryIndex entry, ContractIndex contract) const {
    return {assignment(entry), DeferredObstacle::Reason::kComplements, signers_[contract]};
  }
  // Names the first of the largest entries.
  DeferredObstacle Unchecked() const {
    AssignmentIndex largest = market_.ranking(firm_)[0];
    for (const AssignmentIndex each : market_.ranking(firm_)) {
      if (market_.members(each).size() > market_.members(largest).size()) largest = each;
    }
    return {largest, DeferredObstacle::Reason::kUnchecked};
  }

  // For a firm without a quota, in time quadratic in its entries. Only an entry that contains no
  // better one is ever chosen. A contract tempts such an entry Y if it completes a better one when
  // added to Y. Substitutability fails exactly if a better X has a contract outside Y that does not
  // tempt Y, and yet X is chosen: from Y and all such contracts, or else from X and Y together.
  std::optional<DeferredObstacle> CheckRankedSets() {
    struct Choice {
      EntryIndex entry;
      Contracts tempting;
    };
    std::vector<Choice> choices;
    MemoryClaim memory(allowance_.budget());
    const int64_t bytes_each = signers_.size() / 8 + int64_t{sizeof(Choice)};
    int64_t contracts_of_choices = 0;
    entries_.EndList();  // Hiring nobody is the last choice.
    for (const EntryIndex entry : entries_.indices()) {
      if (!allowance_.Spend(contracts_of_choices + bytes_each / 8) ||
          !memory.Resize(bytes_each * std::ssize(choices))) {
        break;
      }
      const std::span<const ContractIndex> own = entries_[entry];
      Contracts is_own(signers_.size());
      for (const ContractIndex contract : own) is_own[contract] = true;
      const auto is_outside = [&](ContractIndex contract) -> bool { return !is_own[contract]; };

      Contracts tempting(signers_.size());
      const bool contains_better = std::ranges::any_of(choices, [&](const Choice& better) {
        const std::span<const ContractIndex> contracts = entries_[better.entry];
        const auto missing = std::ranges::count_if(contracts, is_outside);
        if (missing == 1) tempting[*std::ranges::find_if(contracts, is_outside)] = true;
        return missing == 0;
      });
      if (contains_better) continue;

      for (const Choice& better : choices) {
        ContractIndex turned_away;
        bool has_tempting = false;
        for (const ContractIndex contract : entries_[better.entry]) {
          has_tempting |= tempting[contract];
          if (is_outside(contract) && !tempting[contract]) turned_away = contract;
        }
        const auto tempts_better = [&](ContractIndex each) { return better.tempting[each]; };
        if (turned_away.exists() && (!has_tempting || std::ranges::none_of(own, tempts_better))) {
          return Complements(better.entry, turned_away);
        }
      }
      contracts_of_choices += std::ssize(own);
      choices.push_back({entry, std::move(tempting)});
    }
    return std::nullopt;
  }

  // The entries that can be chosen, if each has one leader and no two have the same.
  std::optional<std::vector<EntryIndex>> SeparateTeams() const {
    std::vector<EntryIndex> teams;
    absl::flat_hash_map<WorkerIndex, EntryIndex> team_of;
    for (const EntryIndex entry : entries_.indices()) {
      if (entries_[entry].size() > 1) return std::nullopt;
      const ContractIndex contract = entries_[entry].front();
      const auto [at, is_new] = team_of.try_emplace(signers_[contract], entry);
      if (is_new) {
        teams.push_back(entry);
      } else if (entries_[at->second].front() != contract || seats(entry) < seats(at->second)) {
        return std::nullopt;
      }
    }
    return teams;
  }

  // For separate teams under a quota. Follows the free seats of two choices at once, one from a set
  // of teams and one from a larger set, to see if a team can fit the second and not the first.
  std::optional<DeferredObstacle> CheckSizes(const std::vector<EntryIndex>& teams) {
    using FreeSeats = std::pair<int32_t, int32_t>;
    std::vector<FreeSeats> states = {{market_.seats(firm_), market_.seats(firm_)}};
    absl::flat_hash_set<FreeSeats> known(states.begin(), states.end());
    const auto reach = [&](int32_t with_fewer, int32_t with_more) {
      if (known.emplace(with_fewer, with_more).second) states.emplace_back(with_fewer, with_more);
    };
    MemoryClaim memory(allowance_.budget());
    for (const EntryIndex team : teams) {
      // Each offer will also cost a pass over the ranking.
      if (!allowance_.Spend(4 * std::ssize(states) + entries_.size()) ||
          !memory.Resize(64 * std::ssize(states))) {
        break;
      }
      const int32_t size = seats(team);
      const auto take = [&](int32_t free) { return size <= free ? free - size : free; };
      for (size_t k = 0, before = states.size(); k < before; ++k) {
        const auto [with_fewer, with_more] = states[k];
        if (with_fewer < size && size <= with_more) return Complements(team, entries_[team][0]);
        reach(take(with_fewer), take(with_more));
        if (with_fewer == with_more) reach(with_fewer, take(with_more));
      }
    }
    return std::nullopt;
  }

  // For any firm with few contracts, from the definition. A set of contracts is a bit mask.
  std::optional<DeferredObstacle> CheckAllSets() {
    IndexedVector<EntryIndex, uint32_t> own(entries_.size());
    IndexedVector<EntryIndex, uint32_t> of_its_leaders(entries_.size());
    for (const EntryIndex entry : entries_.indices()) {
      for (const ContractIndex contract : entries_[entry]) {
        own[entry] |= 1U << contract.value();
        for (const ContractIndex other : signers_.indices()) {
          if (signers_[other] == signers_[contract]) of_its_leaders[entry] |= 1U << other.value();
        }
      }
    }
    std::vector<uint32_t> chosen(size_t{1} << signers_.size());
    for (uint32_t available = 1; available < chosen.size(); ++available) {
      if (!allowance_.Spend(entries_.size() / 2 + signers_.size())) break;
      uint32_t refused_before = 0;
      for (const ContractIndex contract : signers_.indices()) {
        const uint32_t fewer = available & ~(1U << contract.value());
        if (fewer != available) refused_before |= fewer & ~chosen[fewer];
      }
      int32_t free = market_.seats(firm_);
      for (const EntryIndex entry : entries_.indices()) {
        const bool is_taken = (own[entry] & ~available) == 0 && seats(entry) <= free &&
                              (of_its_leaders[entry] & chosen[available]) == 0;
        if (!is_taken) continue;
        if (const uint32_t revived = own[entry] & refused_before; revived != 0) {
          return Complements(entry, ContractIndex(std::countr_zero(revived)));
        }
        chosen[available] |= own[entry];
        free -= seats(entry);
      }
    }
    return std::nullopt;
  }

  const Market& market_;
  FirmIndex firm_;
  Allowance& allowance_;
  IndexedVector<ContractIndex, WorkerIndex> signers_;
  FlatLists<EntryIndex, ContractIndex> entries_;
};

}  // namespace

std::optional<DeferredObstacle> FindComplements(const Market& market, FirmIndex firm,
                                                LeaderFinder& leaders, Allowance& allowance) {
  return SubstitutesCheck(market, firm, leaders, allowance).Run();
}

}  // namespace concave
