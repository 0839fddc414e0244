#include "solver/check/exclusion_check.h"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace concave {
namespace {

struct ExclusionChecker {
  bool CanBeHeld(AssignmentIndex assignment, AssignmentIndex beside) const {
    budget.Spend(1);
    return !excluded[assignment] && !Clash(market, assignment, beside);
  }

  // Whether, with `loser` held, no worker of `assignment` can have a better contract or be in a
  // better entry of its firm.
  bool WorkersAreAvailable(AssignmentIndex assignment, AssignmentIndex loser) const {
    const AssignmentIndex best = market.ranking(market.firm(assignment))[0];
    for (const Member& member : market.members(assignment)) {
      for (const auto [wish, rival] : market.situations(member.worker)) {
        const bool keeps_her = wish < member.wish || (best <= rival && rival < assignment);
        if (keeps_her && CanBeHeld(rival, loser)) return false;
      }
    }
    return true;
  }

  bool WouldBlock(AssignmentIndex witness, AssignmentIndex loser) const {
    int64_t seats = market.seats(witness);
    for (const AssignmentIndex better : market.ranked_above(witness)) {
      if (CanBeHeld(better, loser)) seats += market.seats(better);
    }
    return in_conflict[witness] && Clash(market, witness, loser) &&
           seats <= market.seats(market.firm(witness)) && WorkersAreAvailable(witness, loser);
  }

  // An available assignment of the conflict is held, unless better ones leave too few seats. That
  // bounds from below the seats that better assignments than `loser` take.
  bool CannotFit(AssignmentIndex loser) const {
    const int64_t seats = market.seats(market.firm(loser));
    int64_t at_least = 0;
    int64_t at_most = 0;
    for (const AssignmentIndex better : market.ranked_above(loser)) {
      if (excluded[better]) continue;
      const int64_t size = market.seats(better);
      at_most += size;
      if (!in_conflict[better] || !WorkersAreAvailable(better, loser)) continue;
      const int64_t if_left_out = std::max(at_least, seats - size + 1);
      at_least = at_most <= seats ? at_least + size : std::min(at_least + size, if_left_out);
      if (at_least + market.seats(loser) > seats) return true;
    }
    return false;
  }

  const Market& market;
  Budget& budget;
  IndexedVector<AssignmentIndex, bool> in_conflict{
      static_cast<size_t>(market.assignments().size())};
  IndexedVector<AssignmentIndex, bool> excluded = in_conflict;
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
  ExclusionChecker checker = {market, budget};
  for (const AssignmentIndex assignment : conflict) checker.in_conflict[assignment] = true;
  for (const auto [loser, witness] : steps) {
    if (!budget.Spend(10)) break;
    if (witness.exists() ? checker.WouldBlock(witness, loser) : checker.CannotFit(loser)) {
      checker.excluded[loser] = true;
    }
  }
  return std::move(checker.excluded);
}

}  // namespace concave
