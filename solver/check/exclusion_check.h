// Checks, from Definition 1, steps of the form "a matching that nothing in the conflict blocks does
// not hold this assignment". On a large market nearly all of a proof is such steps, and reading
// them in order is far quicker than having a SAT solver find them again.

#ifndef CONCAVE_SOLVER_CHECK_EXCLUSION_CHECK_H_
#define CONCAVE_SOLVER_CHECK_EXCLUSION_CHECK_H_

#include <span>

#include "solver/control/budget.h"
#include "solver/index/index.h"
#include "solver/market/market.h"

namespace concave {

// Whether no matching holds both.
bool Clash(const Market& market, AssignmentIndex a, AssignmentIndex b);

struct Exclusion {
  AssignmentIndex loser;
  // What would block if `loser` were held. If none, `loser` cannot fit beside what the conflict
  // forces its firm to hold.
  AssignmentIndex witness;
};

// The losers of the steps that follow from the conflict and from earlier steps. A step that does
// not follow is passed over.
IndexedVector<AssignmentIndex, bool> ConfirmExclusions(const Market& market,
                                                       std::span<const AssignmentIndex> conflict,
                                                       std::span<const Exclusion> steps,
                                                       Budget& budget);

}  // namespace concave

#endif  // CONCAVE_SOLVER_CHECK_EXCLUSION_CHECK_H_
