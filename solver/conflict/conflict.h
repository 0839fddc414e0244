// Turns the part of a market in which the search failed into a conflict of the whole market.

#ifndef CONCAVE_SOLVER_CONFLICT_CONFLICT_H_
#define CONCAVE_SOLVER_CONFLICT_CONFLICT_H_

#include <optional>
#include <span>

#include "solver/conflict/presolve_reasons.h"
#include "solver/control/budget.h"
#include "solver/market/market.h"
#include "solver/presolve/reduction.h"

namespace concave {

// Among the assignments that `reduction` kept, `failed_part` blocks every matching that holds
// `settled`. Shrinks for a bounded effort under `shrinking`. No value if `budget` stops.
std::optional<ArguedConflict> FindConflict(const Market& market, const Reduction& reduction,
                                           std::span<const AssignmentIndex> failed_part,
                                           std::span<const AssignmentIndex> settled, Budget& budget,
                                           Budget& shrinking);

}  // namespace concave

#endif  // CONCAVE_SOLVER_CONFLICT_CONFLICT_H_
