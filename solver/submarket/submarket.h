// Parts of a market, as markets of their own.

#ifndef CONCAVE_SOLVER_SUBMARKET_SUBMARKET_H_
#define CONCAVE_SOLVER_SUBMARKET_SUBMARKET_H_

#include <span>
#include <vector>

#include "solver/index/flat_lists.h"
#include "solver/index/index.h"
#include "solver/market/market.h"

namespace concave {

// Some assignments of a market, in the same order, with only the agents that they hold.
struct Submarket {
  // The same assignments in the whole market.
  std::vector<AssignmentIndex> Lift(std::span<const AssignmentIndex> assignments) const;
  // Those of the whole market's `assignments` that are in this one, by their index here.
  std::vector<AssignmentIndex> Lower(std::span<const AssignmentIndex> assignments) const;

  Market market;
  std::vector<AssignmentIndex> originals;
};

// Those of `assignments`, which is ascending, that are the firm's.
std::span<const AssignmentIndex> AssignmentsOf(FirmIndex firm, const Market& market,
                                               std::span<const AssignmentIndex> assignments);

// `assignments` and `settled` are ascending. The quotas lose the seats that `settled` takes, so an
// assignment may no longer fit its firm. Costs the size of the part, not the market's.
Submarket Restrict(const Market& market, std::span<const AssignmentIndex> assignments,
                   std::span<const AssignmentIndex> settled = {});

// Splits `assignments` into groups that share no agent, each in the given order.
using PartIndex = Index<struct PartTag>;
FlatLists<PartIndex, AssignmentIndex> ConnectedParts(const Market& market,
                                                     std::span<const AssignmentIndex> assignments);

// Some assignments, by whether they compete with each other for a worker or for seats.
struct Contest {
  // Their workers have nothing else, and they fit beside all that their firms prefer, so every
  // matching that is stable among the assignments holds them. Ascending.
  std::vector<AssignmentIndex> settled;
  // The rest. What is stable in one part, in the seats left, does not depend on the others.
  FlatLists<PartIndex, AssignmentIndex> parts;
};
Contest FindContest(const Market& market, std::span<const AssignmentIndex> assignments);

}  // namespace concave

#endif  // CONCAVE_SOLVER_SUBMARKET_SUBMARKET_H_
