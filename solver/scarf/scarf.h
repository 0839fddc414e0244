// Scarf's algorithm (Section 6). A feasible basis and an ordinal basis differ in one column; pivot
// steps and ordinal pivot steps take turns until the two are equal. The path never cycles, but may
// be exponentially long, so the caller takes it one step at a time.

#ifndef CONCAVE_SOLVER_SCARF_SCARF_H_
#define CONCAVE_SOLVER_SCARF_SCARF_H_

#include <optional>

#include "solver/control/budget.h"
#include "solver/scarf/feasible_basis.h"
#include "solver/scarf/ordinal_basis.h"
#include "solver/scarf/problem.h"

namespace concave::scarf {

struct Step {
  ColumnIndex entering;
  ColumnIndex leaving;
  // What the ordinal pivot brought in. None if there was no need of one, or if it is the slack of
  // an artificial starting row.
  std::optional<ColumnIndex> next;
};

class Scarf {
 public:
  // Both arguments must outlive it.
  Scarf(const Problem& problem, Budget& budget);

  // Once true, `basis()` is a dominating vertex.
  bool finished() const { return !entering_; }
  // Returns none if the budget stops, after which no step may follow.
  std::optional<Step> TakeStep();

  const FeasibleBasis& basis() const { return feasible_; }
  // The largest part of the columns that was ever admitted.
  double progress() const;

 private:
  const Problem& problem_;
  FeasibleBasis feasible_;
  std::optional<OrdinalBasis> ordinal_;
  std::optional<ColumnIndex> entering_;
  ColumnIndex furthest_admitted_{0};
};

}  // namespace concave::scarf

#endif  // CONCAVE_SOLVER_SCARF_SCARF_H_
