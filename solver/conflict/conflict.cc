#include "solver/conflict/conflict.h"

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <utility>
#include <vector>

#include "solver/conflict/presolve_reasons.h"
#include "solver/conflict/shrink.h"
#include "solver/submarket/submarket.h"

namespace concave {

std::optional<ArguedConflict> FindConflict(const Market& market, const Reduction& reduction,
                                           std::span<const AssignmentIndex> failed_part,
                                           Budget& budget, Budget& shrinking) {
  budget.Enter(Phase::kConflict);
  // Shrinking comes first too, since each assignment brings its own share of presolve's reasons.
  constexpr int64_t kWork = 6'000'000;
  const Submarket part = Restrict(market, failed_part);
  const Conflict core = Shrink(part.market, part.Lower(failed_part), kWork, shrinking);
  ArguedConflict argued =
      AddPresolveReasons(market, reduction, part.Lift(core.assignments), budget);
  if (budget.stop()) return std::nullopt;

  Conflict smaller = Shrink(market, argued.conflict.assignments, kWork, shrinking);
  if (smaller.assignments.size() == argued.conflict.assignments.size()) {
    argued.conflict.proved_minimal = smaller.proved_minimal;
    return argued;
  }
  // The exclusions may have lost their witnesses, but what could be shrunk is quick to prove anew.
  std::ranges::set_intersection(argued.conflict.core, smaller.assignments,
                                std::back_inserter(smaller.core));
  if (smaller.core.empty()) smaller.core = smaller.assignments;
  return ArguedConflict{.conflict = smaller,
                        .outline = {.exclusions = {}, .remainder = smaller.assignments}};
}

}  // namespace concave
