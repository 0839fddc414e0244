#include "solver/conflict/conflict.h"

#include <cstdint>
#include <utility>
#include <vector>

#include "solver/conflict/presolve_reasons.h"
#include "solver/conflict/shrink.h"
#include "solver/submarket/submarket.h"

namespace concave {

std::optional<Conflict> FindConflict(const Market& market, const Reduction& reduction,
                                     std::span<const AssignmentIndex> failed_part, Budget& budget,
                                     Budget& shrinking) {
  budget.Enter(Phase::kConflict);
  // Shrinking comes first too, since each assignment brings its own share of presolve's reasons.
  constexpr int64_t kWork = 15'000'000;
  const Submarket part = Restrict(market, failed_part);
  const Conflict core = Shrink(part.market, part.Lower(failed_part), kWork, shrinking);
  std::vector<AssignmentIndex> whole =
      AddPresolveReasons(market, reduction, part.Lift(core.assignments), budget);
  if (budget.stop()) return std::nullopt;
  return Shrink(market, std::move(whole), kWork, shrinking);
}

}  // namespace concave
