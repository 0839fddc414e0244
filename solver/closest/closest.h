// Finds a matching that few assignments block, where none is stable or none was found.
//
// Blocks are local: a fractional schedule is whole nearly everywhere. So the search starts from a
// rounded one, follows the chain of moves that each block sets off, and then rematches ever larger
// regions around those that are left, exactly.

#ifndef CONCAVE_SOLVER_CLOSEST_CLOSEST_H_
#define CONCAVE_SOLVER_CLOSEST_CLOSEST_H_

#include <cstdint>
#include <span>

#include "solver/control/budget.h"
#include "solver/market/answers.h"
#include "solver/market/market.h"
#include "solver/market/matching.h"

namespace concave {

// Takes as much as fits of `first`, of the schedule's largest shares, of `likely`, and of the rest.
Matching RoundSchedule(const Market& market, const Matching& first, const Schedule& schedule,
                       std::span<const AssignmentIndex> likely);

// Improves on a feasible matching for about `work`, and stops at `least_possible` blocks.
Closest FindClosest(const Market& market, const Matching& start, int32_t least_possible,
                    int64_t work, Budget& budget);

}  // namespace concave

#endif  // CONCAVE_SOLVER_CLOSEST_CLOSEST_H_
