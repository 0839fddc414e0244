#include "solver/presolve/presolve.h"

#include <cstdint>
#include <utility>
#include <vector>

#include "solver/index/look_ahead.h"
#include "solver/presolve/bounds.h"
#include "solver/presolve/survivors.h"

namespace concave {

Reduction Presolve(const Market& market, PresolveGoal goal,
                   const IndexedVector<WorkerIndex, bool>& ignored, Budget& budget) {
  Survivors survivors(market, goal, ignored, budget);
  BoundsRule bounds(market, survivors, budget);
  const auto apply_bounds = [&](const std::vector<AssignmentIndex>& witnesses) {
    VisitWithLookAhead(
        witnesses, [&](AssignmentIndex witness) { return market.members(witness).data(); },
        [&](AssignmentIndex witness) {
          bounds.Apply(witness);
          return budget.Spend(1);
        });
  };
  const auto settle = [&] {
    while (!budget.stop()) {
      survivors.Propagate();
      const std::vector<AssignmentIndex> witnesses = survivors.TakeLessDoubted();
      if (witnesses.empty()) break;
      apply_bounds(witnesses);
    }
  };

  settle();
  std::vector<AssignmentIndex> witnesses;
  for (const AssignmentIndex assignment : market.assignments()) {
    if (survivors.is_doubted_witness(assignment)) witnesses.push_back(assignment);
  }
  // Bounds also tighten without anyone becoming sure, so passes repeat for as long as they pay.
  for (bool pays = true; pays && !budget.stop();) {
    const int32_t removed_before = survivors.num_removed();
    apply_bounds(witnesses);
    settle();
    pays = survivors.num_removed() - removed_before > std::ssize(witnesses) / 64;
    std::erase_if(witnesses,
                  [&](AssignmentIndex witness) { return !survivors.is_doubted_witness(witness); });
  }
  return std::move(survivors).Finish();
}

Reduction NoPresolve(const Market& market) {
  Reduction reduction;
  reduction.kept.reserve(market.assignments().size());
  for (const AssignmentIndex assignment : market.assignments()) {
    reduction.kept.push_back(assignment);
  }
  return reduction;
}

}  // namespace concave
