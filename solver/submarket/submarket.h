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

// `assignments` is ascending. Costs their size, not the market's.
Submarket Restrict(const Market& market, std::span<const AssignmentIndex> assignments);

// Splits `assignments` into groups that share no agent, each in the given order.
using PartIndex = Index<struct PartTag>;
FlatLists<PartIndex, AssignmentIndex> ConnectedParts(const Market& market,
                                                     std::span<const AssignmentIndex> assignments);

// Some assignments, by whether they compete with each other for a worker or for seats.
struct Contest {
  // These compete with none, so every matching that is stable among the assignments holds them.
  std::vector<AssignmentIndex> settled;
  // The rest. What is stable in one part does not depend on the others.
  FlatLists<PartIndex, AssignmentIndex> parts;
};
Contest FindContest(const Market& market, std::span<const AssignmentIndex> assignments);

}  // namespace concave

#endif  // CONCAVE_SOLVER_SUBMARKET_SUBMARKET_H_
