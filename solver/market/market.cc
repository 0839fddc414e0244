#include "solver/market/market.h"

#include <algorithm>
#include <utility>

namespace concave {

MarketBuilder::MarketBuilder(int32_t num_workers) : num_situations_(num_workers) {
  market_.leaders_.resize(num_workers);
}

void MarketBuilder::Reserve(int64_t assignments, int64_t members) {
  market_.employers_.reserve(assignments);
  market_.members_.Reserve(assignments, members);
}

FirmIndex MarketBuilder::AddFirm(std::optional<int32_t> quota) {
  market_.quotas_.push_back(quota);
  market_.ranking_starts_.push_back(market_.employers_.size());
  return FirmIndex(market_.quotas_.size() - 1);
}

AssignmentIndex MarketBuilder::AddAssignment(std::span<const Member> members) {
  market_.employers_.push_back(FirmIndex(market_.quotas_.size() - 1));
  ++market_.ranking_starts_.back();
  for (const Member& member : members) {
    market_.members_.Append(member);
    ++num_situations_[member.worker];
  }
  return market_.members_.EndList();
}

void MarketBuilder::SetLeader(WorkerIndex follower, WorkerIndex leader) {
  market_.leaders_[follower] = leader;
}

Market MarketBuilder::Build() && {
  FlatLists<WorkerIndex, Situation> situations(num_situations_);
  for (const AssignmentIndex assignment : market_.assignments()) {
    for (const auto [worker, wish] : market_.members(assignment)) {
      situations[worker][--num_situations_[worker]] = {wish, assignment};
    }
  }
  for (const WorkerIndex worker : market_.workers()) std::ranges::sort(situations[worker]);
  market_.situations_ = std::move(situations);
  return std::move(market_);
}

}  // namespace concave
