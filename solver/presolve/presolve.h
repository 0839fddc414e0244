// Rules out assignments that no stable outcome uses, and that cannot block one either. What is
// stable among the rest is therefore stable in the whole market, and the other way round.
//
// An agent is *sure* of an assignment if nothing that is left can keep it from taking it: it is a
// worker's best, or it fits beside all that its firm ranks higher. Two rules run until neither
// applies; each says that holding the loser would let some witness block.
//
//  - The workers' rule. If every member of the witness is either sure of it, or is in the loser too
//    and prefers the witness, the loser goes. They must share a worker.
//  - The firm's rule. An assignment that all its workers are sure of is a *proposal*. The loser
//  goes
//    if it cannot fit beside what better proposals force its firm to hold.
//
// Between individuals these are deferred acceptance from both sides at once.

#ifndef CONCAVE_SOLVER_PRESOLVE_PRESOLVE_H_
#define CONCAVE_SOLVER_PRESOLVE_PRESOLVE_H_

#include <cstdint>
#include <limits>
#include <vector>

#include "solver/control/budget.h"
#include "solver/index/index.h"
#include "solver/market/market.h"

namespace concave {

// The two differ only under quotas, where a group that does not fit whole can still get time.
enum class PresolveGoal : uint8_t {
  kMatchings,
  kSchedules,  // Under the default scheme.
};

struct Reduction {
  static constexpr int32_t kNever = std::numeric_limits<int32_t>::max();

  // Why and when an assignment went, for conflicts. Time counts the assignments that have gone.
  struct History {
    int32_t removed_at = kNever;
    int32_t proposed_at = kNever;
    AssignmentIndex witness;  // None if the firm's rule removed it.
  };

  std::vector<AssignmentIndex> kept;                // Ascending.
  IndexedVector<AssignmentIndex, History> history;  // Only from Presolve with kMatchings.
};

// Acts as if the workers in `ignored`, if it is not empty, were in no assignment but still took
// their seats. If the budget stops, what was ruled out so far is still sound.
Reduction Presolve(const Market& market, PresolveGoal goal,
                   const IndexedVector<WorkerIndex, bool>& ignored, Budget& budget);

// Keeps everything.
Reduction NoPresolve(const Market& market);

}  // namespace concave

#endif  // CONCAVE_SOLVER_PRESOLVE_PRESOLVE_H_
