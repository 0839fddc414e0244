#include "solver/closest/closest.h"

#include <algorithm>
#include <functional>
#include <vector>

#include "solver/check/matching_check.h"
#include "solver/closest/chains.h"
#include "solver/closest/draft.h"
#include "solver/closest/region.h"
#include "solver/submarket/submarket.h"

namespace concave {
namespace {

class Improver {
 public:
  Improver(const Market& market, const Matching& start, int32_t least_possible, int64_t work,
           Budget& budget)
      : market_(market),
        draft_(market),
        least_possible_(least_possible),
        end_(budget.work() + work),
        budget_(budget) {
    for (const AssignmentIndex held : start) draft_.Add(held);
    Recount();
  }

  Closest Run() && {
    if (goes_on()) {
      FollowChains(draft_, closest_.blocks, least_possible_, Allowance(budget_, work_left() / 2));
      Recount();
    }
    constexpr int32_t kSmallestRegion = 4;
    for (int32_t size = kSmallestRegion; goes_on() && size < market_.firms().size();) {
      const size_t blocks_before = closest_.blocks.size();
      const bool could_grow = RepairEachBlock(size);
      if (closest_.blocks.size() < blocks_before) continue;
      if (!could_grow) break;
      size *= 3;
    }
    const bool is_optimal = goes_on() && OptimiseEachPart();
    closest_.proved_least = is_optimal || std::ssize(closest_.blocks) <= least_possible_;
    return std::move(closest_);
  }

 private:
  int64_t work_left() const { return end_ - budget_.work(); }
  bool goes_on() const {
    return std::ssize(closest_.blocks) > least_possible_ && work_left() > 0 && !budget_.stop();
  }

  void Recount() {
    closest_.matching = draft_.ToMatching();
    closest_.blocks = MatchingBlocks(market_, closest_.matching);
    budget_.Spend(market_.assignments().size() / 2);
  }

  // Says whether larger regions would reach further.
  bool RepairEachBlock(int32_t size) {
    constexpr int64_t kWorkPerFirm = 50'000;
    bool could_grow = false;
    bool has_improved = false;
    for (const AssignmentIndex block : closest_.blocks) {
      if (!goes_on()) break;
      if (!draft_.IsBlockedBy(block)) continue;
      Region region(draft_, budget_);
      could_grow |= region.GrowAround(block, size);
      has_improved |=
          region.Improve(std::min(work_left(), kWorkPerFirm * size)) == SatResult::kSatisfiable;
    }
    if (has_improved) Recount();
    return could_grow;
  }

  // Frees one whole connected part after another. Says whether each is proved to be at its least.
  bool OptimiseEachPart() {
    std::vector<AssignmentIndex> all;
    for (const AssignmentIndex assignment : market_.assignments()) all.push_back(assignment);
    const auto parts = ConnectedParts(market_, all);
    bool is_optimal = true;
    for (const PartIndex part : parts.indices()) is_optimal &= Optimise(parts[part]);
    Recount();
    return is_optimal;
  }

  bool Optimise(std::span<const AssignmentIndex> part) {
    while (true) {
      const int64_t blocks = std::ranges::count_if(
          part, [&](AssignmentIndex assignment) { return draft_.IsBlockedBy(assignment); });
      if (blocks == 0) return true;
      // Writing the formula alone would take more than is left.
      constexpr int64_t kWorkPerAssignment = 1000;
      if (budget_.stop() || work_left() < kWorkPerAssignment * std::ssize(part)) return false;
      Region region(draft_, budget_);
      for (const AssignmentIndex assignment : part) region.Add(market_.firm(assignment));
      const SatResult result = region.Improve(work_left());
      if (result == SatResult::kSatisfiable) continue;
      return result == SatResult::kUnsatisfiable && blocks <= Region::kMostBlocksCounted;
    }
  }

  const Market& market_;
  Draft draft_;
  const int32_t least_possible_;
  const int64_t end_;
  Budget& budget_;
  Closest closest_;
};

}  // namespace

Matching RoundSchedule(const Market& market, const Matching& first, const Schedule& schedule,
                       std::span<const AssignmentIndex> likely) {
  Draft draft(market);
  const auto offer = [&](AssignmentIndex assignment) {
    if (draft.Fits(assignment)) draft.Add(assignment);
  };
  std::vector<const Share*> shares;
  for (const Share& share : schedule) shares.push_back(&share);
  std::ranges::stable_sort(shares,
                           [](const Share* a, const Share* b) { return a->time > b->time; });
  for (const AssignmentIndex assignment : first) offer(assignment);
  for (const Share* share : shares) offer(share->assignment);
  for (const AssignmentIndex assignment : likely) offer(assignment);
  // Even what no stable matching holds blocks while a seat stays free for it.
  for (const AssignmentIndex assignment : market.assignments()) offer(assignment);
  return draft.ToMatching();
}

Closest FindClosest(const Market& market, const Matching& start, int32_t least_possible,
                    int64_t work, Budget& budget) {
  return Improver(market, start, least_possible, work, budget).Run();
}

}  // namespace concave
