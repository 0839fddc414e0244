#include "solver/concavity/witness.h"

#include <algorithm>
#include <cstdint>
#include <utility>
#include <variant>
#include <vector>

#include "solver/check/schedule_check.h"
#include "solver/concavity/domination.h"
#include "solver/concavity/region.h"

namespace concave::concavity {
namespace {

Demands DemandsOf(const Region& region, const WorstSituations& worst) {
  Demands demands(region.num_core_rows, kNoDemand);
  for (const ColumnIndex column : region.core_columns()) {
    const AssignmentIndex assignment = region.assignments[column];
    for (const Cell& cell : region.cells[column]) {
      const Agent agent = region.agents[cell.row];
      if (const auto* firm = std::get_if<FirmIndex>(&agent)) {
        if (worst.of_firm[*firm] == assignment) demands[cell.row] = cell.place;
      } else if (const auto& hers = worst.of_worker[std::get<WorkerIndex>(agent)]) {
        if (hers->assignment == assignment) demands[cell.row] = cell.place;
      }
    }
  }
  return demands;
}

bool CannotBeMet(const Region& region, const Demands& demands, Allowance allowance) {
  return !MeetDemands(region, demands, allowance) && !allowance.is_spent();
}

}  // namespace

std::optional<Schedule> ExtractWitness(const Market& market, const Scheme& scheme,
                                       const Schedule& schedule, Allowance& allowance) {
  std::vector<AssignmentIndex> support;
  for (const Share& share : schedule) support.push_back(share.assignment);
  MemoryClaim memory(allowance.budget());
  const std::optional<Region> region = MakeRegion(market, support, allowance.budget(), memory);
  if (!region) return std::nullopt;
  Demands demands = DemandsOf(*region, FindWorstSituations(market, scheme, schedule));
  if (!CannotBeMet(*region, demands, allowance)) return std::nullopt;

  // Dropping a share frees its agents from their demands, and changes no others. Tries long runs of
  // shares first.
  constexpr int64_t kEffortToShorten = 20'000'000;
  Allowance shortening = allowance.Part(kEffortToShorten);
  const int32_t size = region->num_core_columns;
  std::vector<bool> is_dropped(size);
  for (int32_t run = size / 2; run > 0; run /= 2) {
    for (int32_t first = 0; first < size && !shortening.is_spent(); first += run) {
      const IndexRange<ColumnIndex> columns(first, std::min(size, first + run));
      Demands fewer = demands;
      for (const ColumnIndex column : columns) {
        for (const Cell& cell : region->cells[column]) fewer[cell.row] = kNoDemand;
      }
      if (!CannotBeMet(*region, fewer, shortening.Part(kEffortToShorten / 16))) continue;
      demands = std::move(fewer);
      std::fill_n(is_dropped.begin() + first, columns.size(), true);
    }
  }
  Schedule witness;
  for (int32_t k = 0; k < size; ++k) {
    if (!is_dropped[k]) witness.push_back(schedule[k]);
  }
  return witness;
}

}  // namespace concave::concavity
