// A market under a scheme as an instance of Scarf's lemma (Section 6): a row for each agent, firms
// first, and a column for each assignment.

#ifndef CONCAVE_SOLVER_SCHEDULE_FORMULATION_H_
#define CONCAVE_SOLVER_SCHEDULE_FORMULATION_H_

#include <cstdint>
#include <span>

#include "solver/control/budget.h"
#include "solver/control/observer.h"
#include "solver/index/index.h"
#include "solver/market/market.h"
#include "solver/market/scheme.h"
#include "solver/scarf/problem.h"

namespace concave {

struct Formulation {
  // What a column of the problem stands for.
  Column Meaning(scarf::ColumnIndex column) const;

  scarf::Problem problem;
  IndexedVector<scarf::ColumnIndex, AssignmentIndex> assignments;
  int32_t num_firms = 0;
};

// The paper's own: the first firm starts, and admits the other firms' columns as they are listed.
Formulation FormulateAsInPaper(const Market& market, const Scheme& scheme, Budget& budget);

// An artificial row starts, and admits the columns that their members like best first. Only the
// `kept` assignments, ascending, get columns, and `followers` get no entries. If the budget stops,
// the result is not to be used.
Formulation Formulate(const Market& market, const Scheme& scheme,
                      std::span<const AssignmentIndex> kept,
                      const IndexedVector<WorkerIndex, bool>& followers, Budget& budget);

}  // namespace concave

#endif  // CONCAVE_SOLVER_SCHEDULE_FORMULATION_H_
