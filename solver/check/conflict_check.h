// Checks a claim that no matching is stable.
//
// No short certificate can be expected, so the checker proves the claim again: it writes down
// Definition 1 for the conflict's assignments alone, in a formula of its own that owes nothing to
// presolve or to the search, and has a fresh SAT solver refute it.

#ifndef CONCAVE_SOLVER_CHECK_CONFLICT_CHECK_H_
#define CONCAVE_SOLVER_CHECK_CONFLICT_CHECK_H_

#include <optional>
#include <span>

#include "solver/control/budget.h"
#include "solver/market/market.h"

namespace concave {

// Whether one of `conflict` blocks every matching; no value if the budget stops first.
std::optional<bool> BlocksEveryMatching(const Market& market,
                                        std::span<const AssignmentIndex> conflict, Budget& budget);

}  // namespace concave

#endif  // CONCAVE_SOLVER_CHECK_CONFLICT_CHECK_H_
