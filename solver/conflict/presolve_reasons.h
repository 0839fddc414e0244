// Carries a conflict from what presolve kept back to the whole market.
//
// Among the kept assignments, a few may block every matching. In the whole market, something that
// presolve removed could save a matching from them. It was removed because holding it lets a
// witness block, so the witness joins the conflict, and the same question is asked of the witness
// in turn.

#ifndef CONCAVE_SOLVER_CONFLICT_PRESOLVE_REASONS_H_
#define CONCAVE_SOLVER_CONFLICT_PRESOLVE_REASONS_H_

#include <span>

#include "solver/check/conflict_check.h"
#include "solver/control/budget.h"
#include "solver/market/answers.h"
#include "solver/market/market.h"
#include "solver/presolve/reduction.h"

namespace concave {

struct ArguedConflict {
  Conflict conflict;
  ProofOutline outline;
};

// Not to be used if the budget stops.
ArguedConflict AddPresolveReasons(const Market& market, const Reduction& reduction,
                                  std::span<const AssignmentIndex> among_kept, Budget& budget);

}  // namespace concave

#endif  // CONCAVE_SOLVER_CONFLICT_PRESOLVE_REASONS_H_
