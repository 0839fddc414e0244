// What a market gets in place of a stable matching.

#ifndef CONCAVE_SOLVER_MARKET_ANSWERS_H_
#define CONCAVE_SOLVER_MARKET_ANSWERS_H_

#include <vector>

#include "solver/market/market.h"
#include "solver/market/matching.h"

namespace concave {

// Every matching is blocked by one of these assignments.
struct Conflict {
  std::vector<AssignmentIndex> assignments;
  bool proved_minimal = false;
  // Those of them that undo one another. The others only rule out ways around these.
  std::vector<AssignmentIndex> core = {};
};

// A feasible matching, and all that blocks it.
struct Closest {
  Matching matching;
  std::vector<AssignmentIndex> blocks;
  bool proved_least = false;
};

}  // namespace concave

#endif  // CONCAVE_SOLVER_MARKET_ANSWERS_H_
