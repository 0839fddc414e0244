// A part of a budget: a fixed amount of counted work, for a method that may give up. It runs out at
// the same point on every machine.

#ifndef CONCAVE_SOLVER_CONTROL_ALLOWANCE_H_
#define CONCAVE_SOLVER_CONTROL_ALLOWANCE_H_

#include <algorithm>
#include <cstdint>

#include "solver/control/budget.h"

namespace concave {

class Allowance {
 public:
  // Whatever is spent from `budget` from now on counts.
  Allowance(Budget& budget, int64_t units) : budget_(&budget), end_(budget.work() + units) {}

  // As Budget::Spend, but also false once the allowance is used up.
  bool Spend(int64_t units) { return budget_->Spend(units) && budget_->work() <= end_; }
  bool is_spent() const { return budget_->stop() || budget_->work() > end_; }

  int64_t left() const { return std::max<int64_t>(0, end_ - budget_->work()); }
  // At most `units` of what is left.
  Allowance Part(int64_t units) const { return {*budget_, std::min(units, left())}; }
  Budget& budget() const { return *budget_; }

 private:
  Budget* budget_;
  int64_t end_;
};

}  // namespace concave

#endif  // CONCAVE_SOLVER_CONTROL_ALLOWANCE_H_
