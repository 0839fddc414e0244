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
namespace {

// The settled assignments without which `core`, a conflict of `part`, would be none: those of the
// firms whose seats it finds short.
std::vector<AssignmentIndex> SeatFillers(const Market& market, const Submarket& part,
                                         std::span<const AssignmentIndex> core,
                                         std::span<const AssignmentIndex> settled) {
  const std::vector<AssignmentIndex> rivals = WithRivals(part.market, core);
  std::vector<AssignmentIndex> fillers;
  for (const FirmIndex firm : part.market.firms()) {
    int64_t wanted = 0;
    for (const AssignmentIndex rival : AssignmentsOf(firm, part.market, rivals)) {
      wanted += part.market.seats(rival);
    }
    if (wanted <= part.market.seats(firm)) continue;
    const FirmIndex original = market.firm(part.originals[part.market.ranking(firm)[0].value()]);
    std::ranges::copy(AssignmentsOf(original, market, settled), std::back_inserter(fillers));
  }
  return fillers;
}

}  // namespace

std::optional<ArguedConflict> FindConflict(const Market& market, const Reduction& reduction,
                                           std::span<const AssignmentIndex> failed_part,
                                           std::span<const AssignmentIndex> settled, Budget& budget,
                                           Budget& shrinking) {
  budget.Enter(Phase::kConflict);
  // Shrinking comes first too, since each assignment brings its own share of presolve's reasons.
  constexpr int64_t kWork = 6'000'000;
  const Submarket part = Restrict(market, failed_part, settled);
  const Conflict core = Shrink(part.market, part.Lower(failed_part), kWork, shrinking);
  const std::vector<AssignmentIndex> lifted = part.Lift(core.assignments);
  std::vector<AssignmentIndex> among_kept;
  std::ranges::merge(lifted, SeatFillers(market, part, core.assignments, settled),
                     std::back_inserter(among_kept));
  ArguedConflict argued = AddPresolveReasons(market, reduction, among_kept, budget);
  if (budget.stop()) return std::nullopt;
  argued.conflict.core = lifted;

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
