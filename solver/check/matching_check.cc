#include "solver/check/matching_check.h"

#include <algorithm>
#include <cstdint>
#include <limits>

namespace concave {

std::vector<Agent> OverloadedAgents(const Market& market, const Matching& matching) {
  IndexedVector<FirmIndex, int64_t> seats_taken(market.firms().size());
  IndexedVector<WorkerIndex, int32_t> jobs(market.workers().size());
  for (const AssignmentIndex held : matching) {
    seats_taken[market.firm(held)] += market.seats(held);
    for (const Member& member : market.members(held)) ++jobs[member.worker];
  }
  std::vector<Agent> overloaded;
  for (const FirmIndex firm : market.firms()) {
    if (seats_taken[firm] > market.seats(firm)) overloaded.emplace_back(firm);
  }
  for (const WorkerIndex worker : market.workers()) {
    if (jobs[worker] > 1) overloaded.emplace_back(worker);
  }
  return overloaded;
}

std::vector<AssignmentIndex> MatchingBlocks(const Market& market, const Matching& matching) {
  constexpr Situation kUnmatched = {std::numeric_limits<int32_t>::max(), AssignmentIndex()};
  IndexedVector<AssignmentIndex, bool> is_held(market.assignments().size());
  IndexedVector<WorkerIndex, Situation> job(market.workers().size(), kUnmatched);
  for (const AssignmentIndex held : matching) {
    is_held[held] = true;
    for (const auto [worker, wish] : market.members(held)) job[worker] = {wish, held};
  }

  std::vector<AssignmentIndex> blocks;
  for (const FirmIndex firm : market.firms()) {
    int32_t seats_left = market.seats(firm);  // Beside what the firm holds and ranks higher.
    for (const AssignmentIndex assignment : market.ranking(firm)) {
      const auto is_available = [&](const Member& member) {
        const auto [wish, held] = job[member.worker];
        const bool in_better_entry = held >= market.ranking(firm)[0] && held < assignment;
        return member.wish <= wish && !in_better_entry;
      };
      if (is_held[assignment]) {
        seats_left -= market.seats(assignment);
      } else if (market.seats(assignment) <= seats_left &&
                 std::ranges::all_of(market.members(assignment), is_available)) {
        blocks.push_back(assignment);
      }
    }
  }
  return blocks;
}

bool IsStable(const Market& market, const Matching& matching) {
  return OverloadedAgents(market, matching).empty() && MatchingBlocks(market, matching).empty();
}

}  // namespace concave
