#include "solver/closest/region.h"

#include <algorithm>

#include "solver/search/stability_formula.h"
#include "solver/submarket/submarket.h"

namespace concave {

void Region::Add(FirmIndex firm) {
  if (members_.insert(firm).second) firms_.push_back(firm);
}

bool Region::IsFree(WorkerIndex worker) const {
  return !draft_.job(worker).exists() || has(market_.firm(draft_.job(worker)));
}

bool Region::CanHold(AssignmentIndex assignment) const {
  return has(market_.firm(assignment)) &&
         std::ranges::all_of(market_.members(assignment),
                             [&](const Member& member) { return IsFree(member.worker); });
}

bool Region::CanBlock(AssignmentIndex assignment) const {
  budget_.Spend(4);
  const auto stays_away = [&](const Member& member) {
    return draft_.Refuses(member) && !IsFree(member.worker);
  };
  return (has(market_.firm(assignment)) || !draft_.FirmRefuses(assignment)) &&
         std::ranges::none_of(market_.members(assignment), stays_away);
}

void Region::AddHolders(AssignmentIndex assignment) {
  Add(market_.firm(assignment));
  for (const Member& member : market_.members(assignment)) {
    if (draft_.job(member.worker).exists()) Add(market_.firm(draft_.job(member.worker)));
  }
}

bool Region::GrowAround(AssignmentIndex block, int32_t max_firms) {
  focus_ = block;
  AddHolders(block);
  // Each firm that joins may unlock assignments of earlier ones, so the walk repeats.
  for (size_t size_before = 0; size_before < firms_.size();) {
    size_before = firms_.size();
    for (size_t k = 0; k < firms_.size(); ++k) {  // NOLINT(modernize-loop-convert): it grows.
      if (std::ssize(firms_) >= max_firms || budget_.stop()) return true;
      const FirmIndex firm = firms_[k];
      const auto consider = [&](AssignmentIndex assignment) {
        if (std::ssize(firms_) < max_firms && CanBlock(assignment)) AddHolders(assignment);
      };
      for (const AssignmentIndex assignment : market_.ranking(firm)) consider(assignment);
      for (const AssignmentIndex held : draft_.held(firm)) {
        for (const Member& member : market_.members(held)) {
          for (const Situation& other : market_.situations(member.worker)) {
            consider(other.assignment);
          }
        }
      }
    }
  }
  return false;
}

std::vector<AssignmentIndex> Region::AssignmentsAtStake() const {
  std::vector<AssignmentIndex> at_stake;
  absl::flat_hash_set<WorkerIndex> seen;
  for (const FirmIndex firm : firms_) {
    if (budget_.stop()) return {};
    for (const AssignmentIndex assignment : market_.ranking(firm)) {
      if (!CanBlock(assignment)) continue;
      at_stake.push_back(assignment);
      if (!CanHold(assignment)) continue;
      for (const Member& member : market_.members(assignment)) {
        if (!seen.insert(member.worker).second) continue;
        for (const auto [wish, other] : market_.situations(member.worker)) {
          if (!has(market_.firm(other)) && CanBlock(other)) at_stake.push_back(other);
        }
      }
    }
  }
  std::ranges::sort(at_stake);
  at_stake.erase(std::ranges::unique(at_stake).begin(), at_stake.end());
  return at_stake;
}

SatResult Region::Improve(int64_t work) {
  const Submarket local = Restrict(market_, AssignmentsAtStake());
  if (SeatCountingWork(local.market) > kAffordableSeatCounting) return SatResult::kUnknown;
  std::vector<AssignmentIndex> barred;
  for (const AssignmentIndex assignment : local.market.assignments()) {
    if (!CanHold(local.originals[assignment.value()])) barred.push_back(assignment);
  }
  StabilityFormula formula(local.market, barred, budget_);
  Sat& sat = formula.sat();

  // Blocks beyond those counted may stay for free: they cannot make the total worse.
  int32_t counted = focus_.exists() ? 1 : 0;
  std::vector<Literal> blocks;
  for (const AssignmentIndex assignment : local.market.assignments()) {
    const AssignmentIndex original = local.originals[assignment.value()];
    const Literal held = formula.held(assignment);
    const WorkerIndex worker = market_.members(original).front().worker;
    if (held != kFalse) sat.Prefer(draft_.job(worker) == original ? held : !held);
    if (original != focus_ && draft_.IsBlockedBy(original)) {
      if (counted == kMostBlocksCounted) continue;
      ++counted;
    }
    blocks.push_back(sat.NewVariable());
    sat.Prefer(!blocks.back());
    formula.ForbidBlock(assignment, blocks.back());
  }
  sat.AddFewerThan(counted, blocks);
  const SatResult result = sat.Solve(work);
  if (result != SatResult::kSatisfiable) return result;
  for (const FirmIndex firm : firms_) {
    while (!draft_.held(firm).empty()) draft_.Remove(draft_.held(firm).back());
  }
  for (const AssignmentIndex held : local.Lift(formula.FoundMatching())) draft_.Add(held);
  return result;
}

}  // namespace concave
