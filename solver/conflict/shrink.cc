#include "solver/conflict/shrink.h"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "solver/index/index.h"
#include "solver/sat/sat.h"
#include "solver/search/stability_formula.h"
#include "solver/submarket/submarket.h"

namespace concave {

std::vector<AssignmentIndex> WithRivals(const Market& market,
                                        std::span<const AssignmentIndex> conflict) {
  std::vector<AssignmentIndex> rivals;
  std::vector<std::pair<WorkerIndex, Situation>> stakes;
  AssignmentIndex next(0);
  for (const AssignmentIndex assignment : conflict) {
    next = std::max(next, market.ranking(market.firm(assignment))[0]);
    for (; next <= assignment; next = AssignmentIndex(next.value() + 1)) rivals.push_back(next);
    for (const auto [worker, wish] : market.members(assignment)) {
      stakes.push_back({worker, {wish, assignment}});
    }
  }
  std::ranges::sort(stakes);
  for (size_t k = 0; k < stakes.size(); ++k) {
    const auto [worker, worst] = stakes[k];
    if (k + 1 < stakes.size() && stakes[k + 1].first == worker) continue;
    for (const Situation& situation : market.situations(worker)) {
      if (situation >= worst) break;
      rivals.push_back(situation.assignment);
    }
  }
  std::ranges::sort(rivals);
  rivals.erase(std::ranges::unique(rivals).begin(), rivals.end());
  return rivals;
}

namespace {

// Asks of parts of a conflict whether they are conflicts still.
class Trial {
 public:
  // `local` holds the conflict and its rivals.
  Trial(Submarket local, std::span<const AssignmentIndex> conflict, Budget& budget)
      : local_(std::move(local)),
        formula_(local_.market, {}, budget),
        conflict_(conflict.begin(), conflict.end()) {
    for (const AssignmentIndex assignment : local_.Lower(conflict)) {
      switches_.push_back(formula_.sat().NewVariable());
      formula_.sat().Freeze(switches_.back());
      formula_.ForbidBlock(assignment, !switches_.back());
    }
  }

  size_t size() const { return conflict_.size(); }

  // If `conflict` is one without `left_out`, cuts it down to what the proof needed.
  SatResult TryWithout(AssignmentIndex left_out, std::vector<AssignmentIndex>& conflict,
                       int64_t work) {
    std::vector<Literal> assumptions;
    for (const AssignmentIndex assignment : conflict) {
      if (assignment != left_out) assumptions.push_back(SwitchOf(assignment));
    }
    const SatResult result = formula_.sat().Solve(work, assumptions);
    if (result == SatResult::kUnsatisfiable) {
      std::erase_if(conflict, [&](AssignmentIndex assignment) {
        return assignment == left_out || !formula_.sat().Needed(SwitchOf(assignment));
      });
    }
    return result;
  }

 private:
  Literal SwitchOf(AssignmentIndex assignment) const {
    return switches_[std::ranges::lower_bound(conflict_, assignment) - conflict_.begin()];
  }

  Submarket local_;
  StabilityFormula formula_;
  std::vector<AssignmentIndex> conflict_;
  std::vector<Literal> switches_;  // Each forbids one assignment to block.
};

}  // namespace

Conflict Shrink(const Market& market, std::vector<AssignmentIndex> assignments, int64_t work,
                Budget& budget) {
  // So little would come of it that the effort is better saved.
  constexpr int64_t kWorkPerAssignment = 6'000;
  if (work < kWorkPerAssignment * std::ssize(assignments)) return {std::move(assignments)};
  const int64_t end = budget.work() + work;
  std::optional<Trial> trial;
  // All before `left_out` are known to be needed. The first trial leaves out nothing.
  for (AssignmentIndex left_out;;) {
    if (budget.stop() || budget.work() >= end) break;
    // A smaller formula makes every later trial cheaper.
    if (!trial || assignments.size() < trial->size() / 2) {
      Submarket local = Restrict(market, WithRivals(market, assignments));
      if (SeatCountingWork(local.market) > kAffordableSeatCounting) break;
      trial.emplace(std::move(local), assignments, budget);
    }
    if (trial->TryWithout(left_out, assignments, end - budget.work()) == SatResult::kUnknown) break;
    const auto next = std::ranges::upper_bound(assignments, left_out);
    if (next == assignments.end()) return {std::move(assignments), /*proved_minimal=*/true};
    left_out = *next;
  }
  return {std::move(assignments), /*proved_minimal=*/false};
}

}  // namespace concave
