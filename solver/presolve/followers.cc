#include "solver/presolve/followers.h"

#include <algorithm>
#include <span>
#include <vector>

namespace concave {

IndexedVector<WorkerIndex, bool> FindFollowers(const Market& market, Budget& budget) {
  IndexedVector<WorkerIndex, bool> follows(market.workers().size());
  if (market.num_members() == market.assignments().size()) return follows;
  // A few candidates for each worker keep this linear even when entries are huge.
  constexpr size_t kMostCandidates = 8;
  std::vector<WorkerIndex> leaders;
  for (const WorkerIndex worker : market.workers()) {
    const std::span<const Situation> situations = market.situations(worker);
    if (situations.empty()) continue;
    leaders.clear();
    for (const Member& member : market.members(situations.front().assignment)) {
      if (member.worker != worker && !follows[member.worker] &&
          market.situations(member.worker).size() >= situations.size()) {
        leaders.push_back(member.worker);
        if (leaders.size() == kMostCandidates) break;
      }
    }
    for (size_t k = 1; k < situations.size() && !leaders.empty(); ++k) {
      const std::span<const Member> members = market.members(situations[k].assignment);
      std::erase_if(leaders, [&](WorkerIndex leader) {
        return std::ranges::find(members, leader, &Member::worker) == members.end();
      });
      if (!budget.Spend(std::ssize(members))) return follows;
    }
    follows[worker] = !leaders.empty();
    if (!budget.Spend(std::ssize(market.members(situations.front().assignment)))) break;
  }
  return follows;
}

}  // namespace concave
