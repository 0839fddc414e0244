#include "solver/check/exclusion_check.h"

#include <algorithm>
#include <cstdint>
#include <ranges>
#include <utility>

#include "solver/index/range_sums.h"

namespace concave {
namespace {

// An assignment of the conflict is *available* if none of its workers can have a better contract
// or be in a better entry of its firm. It is then held, unless better ones leave too few seats.
class ExclusionChecker {
 public:
  ExclusionChecker(const Market& market, std::span<const AssignmentIndex> conflict, Budget& budget)
      : market_(market),
        budget_(budget),
        in_conflict_(market.assignments().size()),
        excluded_(market.assignments().size()),
        is_counted_(market.assignments().size()),
        widest_(market.firms().size()),
        excluded_seats_(market.assignments().size()),
        available_seats_(market.assignments().size()) {
    for (const AssignmentIndex assignment : conflict) in_conflict_[assignment] = true;
    for (const AssignmentIndex assignment : conflict) CountIfAvailable(assignment);
  }

  bool WouldBlock(AssignmentIndex witness, AssignmentIndex loser) const {
    return in_conflict_[witness] && Clash(market_, witness, loser) && Fits(witness, loser) &&
           WorkersAreAvailable(witness, loser);
  }

  bool CannotFit(AssignmentIndex loser) const {
    const FirmIndex firm = market_.firm(loser);
    const AssignmentIndex best = market_.ranking(firm)[0];
    if (market_.quota(firm)) {
      // While the available assignments leave room for the widest of them, none is left out in
      // vain. So that stretch, thousands long at a large firm, needs no reading.
      const auto leaves_room = [&](int32_t position) {
        return position < loser.value() &&
               available_seats_.Sum(best, AssignmentIndex(position + 1)) <=
                   market_.seats(firm) - widest_[firm];
      };
      const auto positions = std::views::iota(best.value(), loser.value() + 1);
      const AssignmentIndex start(*std::ranges::partition_point(positions, leaves_room));
      if (CannotFit(loser, start, available_seats_.Sum(best, start), OpenSeatsAbove(start))) {
        return true;
      }
    }
    return CannotFit(loser, best, 0, 0);
  }

  void Exclude(AssignmentIndex loser) {
    if (excluded_[loser]) return;
    excluded_[loser] = true;
    if (market_.quota(market_.firm(loser))) excluded_seats_.Add(loser, market_.seats(loser));
    if (is_counted_[loser]) available_seats_.Add(loser, -market_.seats(loser));
    for (const Member& member : market_.members(loser)) {
      for (const Situation& situation : market_.situations(member.worker)) {
        budget_.Spend(1);
        if (excluded_[situation.assignment]) continue;
        CountIfAvailable(situation.assignment);
        break;
      }
    }
  }

  IndexedVector<AssignmentIndex, bool> excluded() && { return std::move(excluded_); }

 private:
  // `beside` may be none.
  bool CanBeHeld(AssignmentIndex assignment, AssignmentIndex beside) const {
    budget_.Spend(1);
    if (excluded_[assignment] || !beside.exists()) return !excluded_[assignment];
    budget_.Spend(std::ssize(market_.members(assignment)) * std::ssize(market_.members(beside)) /
                  8);
    return !Clash(market_, assignment, beside);
  }

  bool WorkersAreAvailable(AssignmentIndex assignment, AssignmentIndex loser) const {
    const AssignmentIndex best = market_.ranking(market_.firm(assignment))[0];
    for (const Member& member : market_.members(assignment)) {
      for (const auto [wish, rival] : market_.situations(member.worker)) {
        const bool keeps_her = wish < member.wish || (best <= rival && rival < assignment);
        if (keeps_her && CanBeHeld(rival, loser)) return false;
      }
    }
    return true;
  }

  void CountIfAvailable(AssignmentIndex assignment) {
    const FirmIndex firm = market_.firm(assignment);
    if (!market_.quota(firm) || !in_conflict_[assignment] || is_counted_[assignment] ||
        budget_.stop() || !WorkersAreAvailable(assignment, AssignmentIndex())) {
      return;
    }
    is_counted_[assignment] = true;
    available_seats_.Add(assignment, market_.seats(assignment));
    widest_[firm] = std::max(widest_[firm], market_.seats(assignment));
  }

  // At a quota firm: the seats of the better assignments that are not excluded.
  int64_t OpenSeatsAbove(AssignmentIndex assignment) const {
    const AssignmentIndex best = market_.ranking(market_.firm(assignment))[0];
    return market_.members_before(assignment) - market_.members_before(best) -
           excluded_seats_.Sum(best, assignment);
  }

  // Whether it fits beside all the better assignments that can be held with `loser`.
  bool Fits(AssignmentIndex witness, AssignmentIndex loser) const {
    const FirmIndex firm = market_.firm(witness);
    int64_t room = market_.seats(firm) - market_.seats(witness);
    if (market_.quota(firm) && OpenSeatsAbove(witness) <= room) return true;
    for (const AssignmentIndex better : market_.ranked_above(witness)) {
      if (CanBeHeld(better, loser)) room -= market_.seats(better);
    }
    return room >= 0;
  }

  // Bounds the seats that better assignments than `loser` take, given bounds on those above
  // `start`.
  bool CannotFit(AssignmentIndex loser, AssignmentIndex start, int64_t at_least,
                 int64_t at_most) const {
    const int64_t seats = market_.seats(market_.firm(loser));
    for (const AssignmentIndex better : IndexRange<AssignmentIndex>(start.value(), loser.value())) {
      if (at_least + market_.seats(loser) > seats) break;
      if (!CanBeHeld(better, AssignmentIndex())) continue;
      const int64_t size = market_.seats(better);
      at_most += size;
      if (!in_conflict_[better] || !WorkersAreAvailable(better, loser)) continue;
      const int64_t if_left_out = std::max(at_least, seats - size + 1);
      at_least = at_most <= seats ? at_least + size : std::min(at_least + size, if_left_out);
    }
    return at_least + market_.seats(loser) > seats;
  }

  const Market& market_;
  Budget& budget_;
  IndexedVector<AssignmentIndex, bool> in_conflict_;
  IndexedVector<AssignmentIndex, bool> excluded_;
  // At quota firms only: what is available whatever else is held, and the most seats of one such.
  IndexedVector<AssignmentIndex, bool> is_counted_;
  IndexedVector<FirmIndex, int32_t> widest_;
  RangeSums<AssignmentIndex> excluded_seats_;
  RangeSums<AssignmentIndex> available_seats_;
};

}  // namespace

bool Clash(const Market& market, AssignmentIndex a, AssignmentIndex b) {
  if (a == b) return false;
  const FirmIndex firm = market.firm(a);
  if (firm == market.firm(b) && market.seats(a) + market.seats(b) > market.seats(firm)) return true;
  return std::ranges::any_of(market.members(a), [&](const Member& member) {
    return std::ranges::count(market.members(b), member.worker, &Member::worker) > 0;
  });
}

IndexedVector<AssignmentIndex, bool> ConfirmExclusions(const Market& market,
                                                       std::span<const AssignmentIndex> conflict,
                                                       std::span<const Exclusion> steps,
                                                       Budget& budget) {
  ExclusionChecker checker(market, conflict, budget);
  for (const auto [loser, witness] : steps) {
    if (!budget.Spend(10)) break;
    if (witness.exists() ? checker.WouldBlock(witness, loser) : checker.CannotFit(loser)) {
      checker.Exclude(loser);
    }
  }
  return std::move(checker).excluded();
}

}  // namespace concave
