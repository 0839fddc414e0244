#include "solver/submarket/submarket.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "absl/container/flat_hash_map.h"

namespace concave {

std::vector<AssignmentIndex> Submarket::Lift(std::span<const AssignmentIndex> assignments) const {
  std::vector<AssignmentIndex> lifted;
  lifted.reserve(assignments.size());
  for (const AssignmentIndex assignment : assignments) {
    lifted.push_back(originals[assignment.value()]);
  }
  return lifted;
}

std::vector<AssignmentIndex> Submarket::Lower(std::span<const AssignmentIndex> assignments) const {
  std::vector<AssignmentIndex> lowered;
  for (const AssignmentIndex assignment : assignments) {
    const auto at = std::ranges::lower_bound(originals, assignment);
    if (at != originals.end() && *at == assignment) lowered.emplace_back(at - originals.begin());
  }
  return lowered;
}

std::span<const AssignmentIndex> AssignmentsOf(FirmIndex firm, const Market& market,
                                               std::span<const AssignmentIndex> assignments) {
  return std::ranges::equal_range(assignments, firm, {},
                                  [&](AssignmentIndex each) { return market.firm(each); });
}

Submarket Restrict(const Market& market, std::span<const AssignmentIndex> assignments,
                   std::span<const AssignmentIndex> settled) {
  absl::flat_hash_map<WorkerIndex, WorkerIndex> renamed;
  std::vector<Member> members;
  for (const AssignmentIndex assignment : assignments) {
    for (const auto [worker, wish] : market.members(assignment)) {
      const WorkerIndex next(static_cast<int64_t>(renamed.size()));
      members.push_back({renamed.try_emplace(worker, next).first->second, wish});
    }
  }
  MarketBuilder builder(static_cast<int32_t>(renamed.size()));
  builder.Reserve(std::ssize(assignments), std::ssize(members));
  FirmIndex firm;
  std::span<const Member> rest = members;
  for (const AssignmentIndex assignment : assignments) {
    if (std::exchange(firm, market.firm(assignment)) != market.firm(assignment)) {
      std::optional<int32_t> quota = market.quota(firm);
      if (quota) {
        for (const AssignmentIndex held : AssignmentsOf(firm, market, settled)) {
          *quota -= market.seats(held);
        }
      }
      builder.AddFirm(quota);
    }
    const size_t size = market.members(assignment).size();
    builder.AddAssignment(rest.first(size));
    rest = rest.subspan(size);
  }
  return {std::move(builder).Build(), {assignments.begin(), assignments.end()}};
}

FlatLists<PartIndex, AssignmentIndex> ConnectedParts(const Market& market,
                                                     std::span<const AssignmentIndex> assignments) {
  // Union-find over firms, which a worker joins.
  IndexedVector<FirmIndex, FirmIndex> parent(market.firms().size());
  for (const FirmIndex firm : market.firms()) parent[firm] = firm;
  const auto root = [&](FirmIndex firm) {
    while (parent[firm] != firm) firm = parent[firm] = parent[parent[firm]];
    return firm;
  };
  IndexedVector<WorkerIndex, FirmIndex> first_firm(market.workers().size());
  for (const AssignmentIndex assignment : assignments) {
    for (const Member& member : market.members(assignment)) {
      if (!first_firm[member.worker].exists()) first_firm[member.worker] = market.firm(assignment);
      const FirmIndex other = root(first_firm[member.worker]);
      parent[root(market.firm(assignment))] = other;
    }
  }

  IndexedVector<FirmIndex, PartIndex> part_of_root(market.firms().size());
  IndexedVector<PartIndex, int32_t> sizes;
  for (const AssignmentIndex assignment : assignments) {
    PartIndex& part = part_of_root[root(market.firm(assignment))];
    if (!part.exists()) {
      part = PartIndex(sizes.size());
      sizes.push_back(0);
    }
    ++sizes[part];
  }
  FlatLists<PartIndex, AssignmentIndex> parts(sizes);
  sizes.assign(sizes.size(), 0);
  for (const AssignmentIndex assignment : assignments) {
    const PartIndex part = part_of_root[root(market.firm(assignment))];
    parts[part][sizes[part]++] = assignment;
  }
  return parts;
}

Contest FindContest(const Market& market, std::span<const AssignmentIndex> assignments) {
  IndexedVector<FirmIndex, int64_t> seats(market.firms().size());
  IndexedVector<WorkerIndex, int32_t> offers(market.workers().size());
  for (const AssignmentIndex assignment : assignments) {
    seats[market.firm(assignment)] += market.seats(assignment);
    for (const Member& member : market.members(assignment)) ++offers[member.worker];
  }
  Contest contest;
  std::vector<AssignmentIndex> contested;
  IndexedVector<FirmIndex, int64_t> seats_so_far(market.firms().size());
  for (const AssignmentIndex assignment : assignments) {
    const FirmIndex firm = market.firm(assignment);
    seats_so_far[firm] += market.seats(assignment);
    // A firm without a quota has no seats to leave to the rest of its assignments.
    const bool is_settled =
        (market.quota(firm) ? seats_so_far[firm] : seats[firm]) <= market.seats(firm) &&
        std::ranges::all_of(market.members(assignment),
                            [&](const Member& member) { return offers[member.worker] == 1; });
    (is_settled ? contest.settled : contested).push_back(assignment);
  }
  contest.parts = ConnectedParts(market, contested);
  return contest;
}

}  // namespace concave
