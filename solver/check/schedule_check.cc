#include "solver/check/schedule_check.h"

#include <algorithm>
#include <cstdint>

namespace concave {
namespace {

struct Loads {
  IndexedVector<FirmIndex, Rational> of_firm;
  IndexedVector<WorkerIndex, Rational> of_worker;
};

Loads FindLoads(const Market& market, const Scheme& scheme, const Schedule& schedule) {
  Loads loads;
  loads.of_firm.resize(market.firms().size());
  loads.of_worker.resize(market.workers().size());
  for (const auto& [assignment, time] : schedule) {
    loads.of_firm[market.firm(assignment)] += time * scheme.firm_intensity(assignment);
    for (int32_t k = 0; const Member& member : market.members(assignment)) {
      loads.of_worker[member.worker] += time * scheme.worker_intensity(assignment, k++);
    }
  }
  return loads;
}

}  // namespace

std::vector<Agent> OverloadedAgents(const Market& market, const Scheme& scheme,
                                    const Schedule& schedule) {
  const Loads loads = FindLoads(market, scheme, schedule);
  std::vector<Agent> overloaded;
  for (const FirmIndex firm : market.firms()) {
    if (loads.of_firm[firm] > scheme.capacity(firm)) overloaded.emplace_back(firm);
  }
  for (const WorkerIndex worker : market.workers()) {
    if (loads.of_worker[worker] > scheme.supply(worker)) overloaded.emplace_back(worker);
  }
  return overloaded;
}

WorstSituations FindWorstSituations(const Market& market, const Scheme& scheme,
                                    const Schedule& schedule) {
  const Loads loads = FindLoads(market, scheme, schedule);
  WorstSituations worst;
  worst.of_firm.resize(market.firms().size());
  worst.of_worker.resize(market.workers().size());
  for (const auto& [assignment, time] : schedule) {
    if (time.is_zero()) continue;
    const FirmIndex firm = market.firm(assignment);
    if (loads.of_firm[firm] == scheme.capacity(firm)) {
      worst.of_firm[firm] = std::max(worst.of_firm[firm].value_or(assignment), assignment);
    }
    for (const auto [worker, wish] : market.members(assignment)) {
      if (loads.of_worker[worker] != scheme.supply(worker)) continue;
      const Situation situation = {wish, assignment};
      worst.of_worker[worker] = std::max(worst.of_worker[worker].value_or(situation), situation);
    }
  }
  return worst;
}

std::vector<AssignmentIndex> ScheduleBlocks(const Market& market, const WorstSituations& worst) {
  std::vector<AssignmentIndex> blocks;
  for (const AssignmentIndex assignment : market.assignments()) {
    const std::optional<AssignmentIndex>& firms_worst = worst.of_firm[market.firm(assignment)];
    const auto gains = [&](const Member& member) {
      const std::optional<Situation>& her_worst = worst.of_worker[member.worker];
      return !her_worst || Situation{member.wish, assignment} < *her_worst;
    };
    if ((!firms_worst || assignment < *firms_worst) &&
        std::ranges::all_of(market.members(assignment), gains)) {
      blocks.push_back(assignment);
    }
  }
  return blocks;
}

std::vector<Agent> WorseOffAgents(const Market& market, const Matching& matching,
                                  const WorstSituations& worst) {
  IndexedVector<FirmIndex, int32_t> good_seats(market.firms().size());
  IndexedVector<WorkerIndex, bool> has_good_job(market.workers().size());
  for (const AssignmentIndex held : matching) {
    const FirmIndex firm = market.firm(held);
    if (held <= worst.of_firm[firm]) good_seats[firm] += market.seats(held);
    for (const auto [worker, wish] : market.members(held)) {
      has_good_job[worker] = Situation{wish, held} <= worst.of_worker[worker];
    }
  }
  std::vector<Agent> worse_off;
  for (const FirmIndex firm : market.firms()) {
    if (worst.of_firm[firm] && good_seats[firm] < market.seats(firm)) worse_off.emplace_back(firm);
  }
  for (const WorkerIndex worker : market.workers()) {
    if (worst.of_worker[worker] && !has_good_job[worker]) worse_off.emplace_back(worker);
  }
  return worse_off;
}

}  // namespace concave
