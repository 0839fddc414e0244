// Rules out assignments that no stable outcome uses, and that cannot block one either. What is
// stable among the rest is therefore stable in the whole market, and the other way round.
//
// An agent is *sure* of an assignment if nothing that is left can keep it from taking it: it is a
// worker's best, or it fits beside all that its firm ranks higher. Other members *doubt* it. Each
// rule removes a loser because holding it would let some witness block:
//
//  - The workers' rule. If at most one worker doubts the witness, and the firm does not, she gets
//    at least the witness. Her worse situations go.
//  - The firm's rule. An assignment that all its workers are sure of is a *proposal*. What cannot
//    fit beside the better proposals goes.
//  - The rule of bounds, for witnesses with several doubters, in bounds.h.
//
// Between individuals, the first two are deferred acceptance from both sides at once.

#ifndef CONCAVE_SOLVER_PRESOLVE_PRESOLVE_H_
#define CONCAVE_SOLVER_PRESOLVE_PRESOLVE_H_

#include "solver/control/budget.h"
#include "solver/index/index.h"
#include "solver/market/market.h"
#include "solver/presolve/reduction.h"

namespace concave {

// Acts as if the workers in `ignored`, if it is not empty, were in no assignment but still took
// their seats. If the budget stops, what was ruled out so far is still sound.
Reduction Presolve(const Market& market, PresolveGoal goal,
                   const IndexedVector<WorkerIndex, bool>& ignored, Budget& budget);

// Keeps everything.
Reduction NoPresolve(const Market& market);

}  // namespace concave

#endif  // CONCAVE_SOLVER_PRESOLVE_PRESOLVE_H_
