#include "solver/explain/hindrance.h"

#include <algorithm>

namespace concave {

Holdings::Holdings(const Market& market, const Matching& matching)
    : market_(market), matching_(matching), jobs_(market.workers().size()), seats_before_(1) {
  for (const AssignmentIndex held : matching) {
    const Place place(seats_before_.size() - 1);
    for (const auto [worker, wish] : market.members(held)) jobs_[worker] = {place, wish};
    seats_before_.push_back(seats_before_.back() + market.seats(held));
  }
}

std::span<const AssignmentIndex> Holdings::of(FirmIndex firm) const {
  const IndexRange<AssignmentIndex> ranking = market_.ranking(firm);
  return HeldAbove(firm, ranking[ranking.size()]);
}

std::span<const AssignmentIndex> Holdings::of(WorkerIndex worker) const {
  const Place place = jobs_[worker].place;
  return place.exists() ? matching_.subspan(place.value(), 1) : matching_.first(0);
}

std::optional<int32_t> Holdings::wish(WorkerIndex worker) const {
  if (!jobs_[worker].place.exists()) return std::nullopt;
  return jobs_[worker].wish;
}

int32_t Holdings::free_seats(FirmIndex firm) const { return SeatsLeft(firm, of(firm)); }

Hindrance Holdings::FindHindrance(AssignmentIndex assignment) const {
  const FirmIndex firm = market_.firm(assignment);
  const std::span<const AssignmentIndex> better = HeldAbove(firm, assignment);
  if (!market_.quota(firm) && !better.empty()) {
    return {.kind = Hindrance::Kind::kFirmPrefers, .preferred = better};
  }
  for (const Member& member : market_.members(assignment)) {
    const std::span<const AssignmentIndex> job = of(member.worker);
    if (!job.empty() && market_.firm(job[0]) == firm && job[0] < assignment) {
      return {Hindrance::Kind::kSharesWorker, member.worker, job};
    }
  }
  if (const int32_t left = SeatsLeft(firm, better); left < market_.seats(assignment)) {
    return {.kind = Hindrance::Kind::kFirmFull, .preferred = better, .free_seats = left};
  }
  for (const Member& member : market_.members(assignment)) {
    if (wish(member.worker).value_or(member.wish) < member.wish) {
      return {Hindrance::Kind::kWorkerPrefers, member.worker, of(member.worker)};
    }
  }
  return {};
}

std::span<const AssignmentIndex> Holdings::HeldAbove(FirmIndex firm, AssignmentIndex limit) const {
  return {std::ranges::lower_bound(matching_, market_.ranking(firm)[0]),
          std::ranges::lower_bound(matching_, limit)};
}

int32_t Holdings::SeatsLeft(FirmIndex firm, std::span<const AssignmentIndex> held) const {
  const int64_t first = held.data() - matching_.data();
  return market_.seats(firm) -
         (seats_before_[Place(first + std::ssize(held))] - seats_before_[Place(first)]);
}

}  // namespace concave
