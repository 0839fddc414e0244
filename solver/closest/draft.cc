#include "solver/closest/draft.h"

#include <algorithm>
#include <limits>

namespace concave {
namespace {

constexpr Situation kUnmatched = {std::numeric_limits<int32_t>::max(), AssignmentIndex()};

}  // namespace

Draft::Draft(const Market& market)
    : market_(market),
      held_(market.firms().size()),
      seats_taken_(market.firms().size()),
      jobs_(market.workers().size(), kUnmatched) {}

Matching Draft::ToMatching() const {
  Matching matching;
  for (const auto& held : held_) matching.insert(matching.end(), held.begin(), held.end());
  return matching;
}

bool Draft::Fits(AssignmentIndex assignment) const {
  const FirmIndex firm = market_.firm(assignment);
  return seats_taken_[firm] + market_.seats(assignment) <= market_.seats(firm) &&
         std::ranges::none_of(market_.members(assignment),
                              [&](const Member& member) { return job(member.worker).exists(); });
}

void Draft::Add(AssignmentIndex assignment) {
  const FirmIndex firm = market_.firm(assignment);
  held_[firm].insert(std::ranges::lower_bound(held_[firm], assignment), assignment);
  seats_taken_[firm] += market_.seats(assignment);
  for (const auto [worker, wish] : market_.members(assignment)) jobs_[worker] = {wish, assignment};
}

void Draft::Remove(AssignmentIndex assignment) {
  const FirmIndex firm = market_.firm(assignment);
  std::erase(held_[firm], assignment);
  seats_taken_[firm] -= market_.seats(assignment);
  for (const Member& member : market_.members(assignment)) jobs_[member.worker] = kUnmatched;
}

bool Draft::FirmRefuses(AssignmentIndex assignment) const {
  const FirmIndex firm = market_.firm(assignment);
  // Giving up worse assignments, worst first, must make room.
  int32_t lacking = seats_taken_[firm] + market_.seats(assignment) - market_.seats(firm);
  for (auto worst = held_[firm].rbegin(); lacking > 0; ++worst) {
    if (worst == held_[firm].rend() || *worst <= assignment) return true;
    lacking -= market_.seats(*worst);
  }
  return std::ranges::any_of(market_.members(assignment), [&](const Member& member) {
    return job(member.worker) >= market_.ranking(firm)[0] && job(member.worker) <= assignment;
  });
}

bool Draft::IsBlockedBy(AssignmentIndex assignment) const {
  return std::ranges::none_of(market_.members(assignment),
                              [&](const Member& member) { return Refuses(member); }) &&
         !FirmRefuses(assignment);
}

}  // namespace concave
