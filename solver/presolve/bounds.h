// The rule of bounds: presolve for witnesses that several members doubt.
//
// A witness does not block only if some doubter gets something at least as good. If one agent with
// a single seat is in all of those, that agent gets at least the worst of them: a *bound*. The
// doubter itself always has one. An assignment that falls below a bound of every doubter is
// therefore beaten whichever doubter is the satisfied one, and goes. This is what removes the
// near-copies that wages, siblings and teams bring.

#ifndef CONCAVE_SOLVER_PRESOLVE_BOUNDS_H_
#define CONCAVE_SOLVER_PRESOLVE_BOUNDS_H_

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "solver/control/budget.h"
#include "solver/market/market.h"
#include "solver/presolve/survivors.h"

namespace concave {

class BoundsRule {
 public:
  // All arguments must outlive the rule.
  BoundsRule(const Market& market, Survivors& survivors, Budget& budget)
      : market_(market), survivors_(survivors), budget_(budget) {}

  void Apply(AssignmentIndex witness);

 private:
  struct Bound {
    WorkerIndex agent;  // None stands for the witness's firm.
    Situation worst;
  };

  // How the agent sees an assignment; nothing if it is not in it.
  std::optional<Situation> SituationOf(WorkerIndex agent, AssignmentIndex assignment) const;
  template <typename Options>
  void AddBounds(WorkerIndex doubter, AssignmentIndex witness, const Options& options);
  std::span<const Bound> BoundsOf(size_t doubter) const {
    return {bounds_.data() + starts_[doubter], bounds_.data() + starts_[doubter + 1]};
  }
  void RemoveIfBeaten(AssignmentIndex loser, AssignmentIndex witness);

  const Market& market_;
  Survivors& survivors_;
  Budget& budget_;
  IndexRange<AssignmentIndex> firms_ranking_{0, 0};
  std::vector<Bound> bounds_;
  std::vector<size_t> starts_;  // Of each doubter's bounds, and their end.
};

}  // namespace concave

#endif  // CONCAVE_SOLVER_PRESOLVE_BOUNDS_H_
