// What presolve is asked for, and what it returns.

#ifndef CONCAVE_SOLVER_PRESOLVE_REDUCTION_H_
#define CONCAVE_SOLVER_PRESOLVE_REDUCTION_H_

#include <cstdint>
#include <vector>

#include "solver/market/market.h"

namespace concave {

// The two differ only under quotas, where a group that does not fit whole can still get time.
enum class PresolveGoal : uint8_t {
  kMatchings,
  kSchedules,  // Under the default scheme.
};

struct Reduction {
  struct Removal {
    AssignmentIndex loser;
    AssignmentIndex witness;  // None under the firm's rule.
  };
  struct Proposal {
    AssignmentIndex assignment;
    int32_t time;  // The number of removals before it.
  };

  std::vector<AssignmentIndex> kept;  // Ascending.
  // With kMatchings, the log from which a conflict takes its reasons, in order.
  std::vector<Removal> removals;
  std::vector<Proposal> proposals;
};

}  // namespace concave

#endif  // CONCAVE_SOLVER_PRESOLVE_REDUCTION_H_
