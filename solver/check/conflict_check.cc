#include "solver/check/conflict_check.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "solver/index/index.h"
#include "solver/sat/sat.h"

namespace concave {
namespace {

// Says that a matching exists which nothing in the conflict blocks.
class Formula {
 public:
  Formula(const Market& market, std::span<const AssignmentIndex> conflict,
          const IndexedVector<AssignmentIndex, bool>& excluded, Budget& budget)
      : market_(market), budget_(budget), sat_(budget), held_(market.assignments().size(), kFalse) {
    for (const AssignmentIndex assignment : conflict) excuses_[assignment] = {};
    AddVariables(conflict, excluded);
    for (const WorkerIndex worker : market.workers()) AddWorker(worker);
    for (const FirmIndex firm : market.firms()) AddFirm(firm);
    for (const AssignmentIndex assignment : conflict) sat_.AddClause(excuses_[assignment]);
  }

  SatResult Solve() { return sat_.Solve(kUnlimitedWork); }

 private:
  // An assignment that no member ranks at least as high as one in the conflict can be dropped from
  // any matching without letting the conflict block, so it stays false.
  void AddVariables(std::span<const AssignmentIndex> conflict,
                    const IndexedVector<AssignmentIndex, bool>& excluded) {
    IndexedVector<FirmIndex, AssignmentIndex> last(market_.firms().size());
    IndexedVector<WorkerIndex, int32_t> last_wish(market_.workers().size(), -1);
    for (const AssignmentIndex assignment : conflict) {
      last[market_.firm(assignment)] = std::max(last[market_.firm(assignment)], assignment);
      for (const auto [worker, wish] : market_.members(assignment)) {
        last_wish[worker] = std::max(last_wish[worker], wish);
      }
    }
    const auto prefers = [&](const Member& member) {
      return member.wish < last_wish[member.worker];
    };
    for (const AssignmentIndex assignment : market_.assignments()) {
      if (excluded[assignment] && !excuses_.contains(assignment)) continue;
      if (assignment <= last[market_.firm(assignment)] ||
          std::ranges::any_of(market_.members(assignment), prefers)) {
        held_[assignment] = sat_.NewVariable();
        if (excluded[assignment]) sat_.AddClause({!held_[assignment]});
      }
    }
  }

  // She has at most one job, and a strictly better contract excuses a block.
  void AddWorker(WorkerIndex worker) {
    Literal has_job = kFalse;
    Literal has_better_contract = kFalse;
    for (int32_t latest_wish = -1; const auto [wish, assignment] : market_.situations(worker)) {
      if (wish != latest_wish) has_better_contract = has_job;
      latest_wish = wish;
      if (held_[assignment] == kFalse || !budget_.Spend(1)) continue;
      Excuse(assignment, has_better_contract);
      sat_.AddClause({!has_job, !held_[assignment]});
      has_job = sat_.Or(has_job, held_[assignment]);
    }
  }

  // It keeps to its seats. Holding the assignment excuses it, as do better ones that leave too few
  // seats or hold one of its workers.
  void AddFirm(FirmIndex firm) {
    int64_t seats_to_come = 0;
    for (const AssignmentIndex assignment : market_.ranking(firm)) {
      if (held_[assignment] != kFalse) seats_to_come += market_.seats(assignment);
    }
    const int64_t seats = market_.seats(firm);
    Counter taken(sat_, seats);
    absl::flat_hash_map<WorkerIndex, Literal> employs;
    for (const AssignmentIndex assignment : market_.ranking(firm)) {
      const Literal held = held_[assignment];
      if (held == kFalse || !budget_.Spend(1)) continue;
      const Literal too_few_seats = taken.AtLeast(seats - market_.seats(assignment) + 1);
      sat_.AddClause({!too_few_seats, !held});
      seats_to_come -= market_.seats(assignment);
      taken.Add(held, market_.seats(assignment), seats - seats_to_come + 1);
      if (!market_.quota(firm) && seats_to_come > 0) {
        Excuse(assignment, taken.AtLeast(1));
        continue;
      }
      Excuse(assignment, too_few_seats);
      Excuse(assignment, held);
      if (!market_.quota(firm)) continue;
      for (const Member& member : market_.members(assignment)) {
        Excuse(assignment, employs[member.worker]);
        employs[member.worker] = sat_.Or(employs[member.worker], held);
      }
    }
  }

  void Excuse(AssignmentIndex assignment, Literal excuse) {
    if (const auto at = excuses_.find(assignment); at != excuses_.end())
      at->second.push_back(excuse);
  }

  const Market& market_;
  Budget& budget_;
  Sat sat_;
  IndexedVector<AssignmentIndex, Literal> held_;
  absl::flat_hash_map<AssignmentIndex, std::vector<Literal>> excuses_;
};

}  // namespace

std::optional<bool> ProvesConflict(const Market& market, std::span<const AssignmentIndex> conflict,
                                   const ProofOutline& outline, Budget& budget) {
  const auto is_in_conflict = [&](AssignmentIndex assignment) {
    return std::ranges::binary_search(conflict, assignment);
  };
  if (!std::ranges::all_of(outline.remainder, is_in_conflict)) return false;
  const auto excluded = ConfirmExclusions(market, conflict, outline.exclusions, budget);
  const SatResult result = Formula(market, outline.remainder, excluded, budget).Solve();
  if (result == SatResult::kUnknown) return std::nullopt;
  return result == SatResult::kUnsatisfiable;
}

}  // namespace concave
