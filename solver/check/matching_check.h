// Feasibility and blocking of a matching, from the definitions alone, in linear time.
//
// Definition 1, in the form that covers quotas: an assignment that its firm does not hold blocks if
// its workers weakly prefer it, and it is disjoint from, and fits beside, the assignments that the
// firm holds and ranks higher. A firm without a quota has one seat, which any assignment fills.

#ifndef CONCAVE_SOLVER_CHECK_MATCHING_CHECK_H_
#define CONCAVE_SOLVER_CHECK_MATCHING_CHECK_H_

#include <vector>

#include "solver/market/market.h"
#include "solver/market/matching.h"

namespace concave {

// The firms that hold more than their seats, then the workers who are in several assignments.
// The matching is feasible if there are none.
std::vector<Agent> OverloadedAgents(const Market& market, const Matching& matching);

// Every assignment that blocks a feasible matching, in ascending order.
std::vector<AssignmentIndex> MatchingBlocks(const Market& market, const Matching& matching);

// Whether the matching is feasible and nothing blocks it.
bool IsStable(const Market& market, const Matching& matching);

}  // namespace concave

#endif  // CONCAVE_SOLVER_CHECK_MATCHING_CHECK_H_
