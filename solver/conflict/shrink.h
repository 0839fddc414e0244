// Makes a conflict smaller, so that a person can follow it.

#ifndef CONCAVE_SOLVER_CONFLICT_SHRINK_H_
#define CONCAVE_SOLVER_CONFLICT_SHRINK_H_

#include <cstdint>
#include <span>
#include <vector>

#include "solver/control/budget.h"
#include "solver/market/answers.h"
#include "solver/market/market.h"

namespace concave {

// The conflict, which is ascending, and all that could keep one of its assignments from blocking.
std::vector<AssignmentIndex> WithRivals(const Market& market,
                                        std::span<const AssignmentIndex> conflict);

// One of `assignments`, which is ascending, blocks every matching of the market. The same holds of
// the result, however early `work` or the budget runs out.
Conflict Shrink(const Market& market, std::vector<AssignmentIndex> assignments, int64_t work,
                Budget& budget);

}  // namespace concave

#endif  // CONCAVE_SOLVER_CONFLICT_SHRINK_H_
