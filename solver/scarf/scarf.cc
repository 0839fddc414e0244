#include "solver/scarf/scarf.h"

#include <algorithm>

namespace concave::scarf {

Scarf::Scarf(const Problem& problem, Budget& budget)
    : problem_(problem), feasible_(problem, budget) {
  if (problem.columns.size() == 0) return;
  entering_ = ordinal_.emplace(problem, budget).latest_admitted();
}

std::optional<Step> Scarf::TakeStep() {
  const std::optional<ColumnIndex> leaving = feasible_.Pivot(*entering_);
  if (!leaving) return std::nullopt;
  Step step = {*entering_, *leaving, std::nullopt};
  const RowIndex start = problem_.starting_row;
  if (start.exists() && *leaving == problem_.slack(start)) {
    entering_.reset();
    return step;
  }
  step.next = entering_ = ordinal_->Pivot(*leaving);
  if (finished() && start.exists()) step.next = problem_.slack(start);
  furthest_admitted_ = std::max(furthest_admitted_, ordinal_->latest_admitted());
  return step;
}

double Scarf::progress() const {
  return finished() ? 1 : static_cast<double>(furthest_admitted_.value()) / problem_.columns.size();
}

}  // namespace concave::scarf
