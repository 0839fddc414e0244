#include "solver/conflict/presolve_reasons.h"

#include <algorithm>
#include <cstdint>

#include "solver/index/index.h"

namespace concave {
namespace {

class Reasons {
 public:
  Reasons(const Market& market, const Reduction& reduction, Budget& budget)
      : market_(market),
        history_(reduction.history),
        budget_(budget),
        in_conflict_(market.assignments().size()),
        is_needed_(market.assignments().size()) {}

  // Relies on `assignment` not blocking, and on what was removed before `time` not saving it.
  // Members who prefer it to `loser`, which they would hold, cannot save it anyway.
  void RelyOn(AssignmentIndex assignment, int32_t time, AssignmentIndex loser = AssignmentIndex()) {
    const FirmIndex firm = market_.firm(assignment);
    const bool firm_holds_loser =
        loser > assignment && market_.firm(loser) == firm && !market_.quota(firm);
    if (!firm_holds_loser) NeedBetterAtFirm(assignment, time);
    RelyOnWorkers(assignment, time, loser);
  }

  std::vector<AssignmentIndex> Close() {
    while (!needed_.empty() && !budget_.stop()) {
      const AssignmentIndex loser = needed_.back();
      needed_.pop_back();
      const Reduction::History& history = history_[loser];
      if (history.witness.exists()) {
        RelyOn(history.witness, history.removed_at, loser);
      } else {
        RelyOnProposals(loser, history.removed_at);
      }
    }
    std::vector<AssignmentIndex> conflict;
    for (const AssignmentIndex assignment : market_.assignments()) {
      if (in_conflict_[assignment]) conflict.push_back(assignment);
    }
    return conflict;
  }

 private:
  IndexRange<AssignmentIndex> BetterAtFirm(AssignmentIndex assignment) const {
    return {market_.ranking(market_.firm(assignment))[0].value(), assignment.value()};
  }

  void Need(AssignmentIndex rival, int32_t time) {
    budget_.Spend(1);
    if (is_needed_[rival] || history_[rival].removed_at >= time) return;
    is_needed_[rival] = true;
    needed_.push_back(rival);
  }

  void NeedBetterAtFirm(AssignmentIndex assignment, int32_t time) {
    for (const AssignmentIndex rival : BetterAtFirm(assignment)) Need(rival, time);
  }

  void RelyOnWorkers(AssignmentIndex assignment, int32_t time, AssignmentIndex loser) {
    in_conflict_[assignment] = true;
    for (const Member& member : market_.members(assignment)) {
      const Situation own = {member.wish, assignment};
      const auto holds_worse = [&](const Member& other) {
        return other.worker == member.worker && own < Situation{other.wish, loser};
      };
      if (loser.exists() && std::ranges::any_of(market_.members(loser), holds_worse)) continue;
      for (const Situation& rival : market_.situations(member.worker)) {
        if (rival >= own) break;
        Need(rival.assignment, time);
      }
    }
  }

  // Replays the firm's rule with the best proposals that suffice.
  void RelyOnProposals(AssignmentIndex loser, int32_t time) {
    const int32_t seats = market_.seats(market_.firm(loser));
    int64_t taken = 0;
    int64_t wanted = 0;  // By all that was left at the time.
    for (const AssignmentIndex better : BetterAtFirm(loser)) {
      if (taken + market_.seats(loser) > seats || !budget_.Spend(1)) return;
      if (history_[better].removed_at < time) continue;
      const int32_t size = market_.seats(better);
      wanted += size;
      if (history_[better].proposed_at > time) continue;
      RelyOnWorkers(better, time, AssignmentIndex());
      const int64_t if_unsure = std::max(taken, std::min<int64_t>(taken + size, seats - size + 1));
      const bool needs_sureness =
          wanted <= seats && if_unsure < taken + size && if_unsure + market_.seats(loser) <= seats;
      if (needs_sureness) NeedBetterAtFirm(better, time);
      taken = needs_sureness ? taken + size : if_unsure;
    }
  }

  const Market& market_;
  const IndexedVector<AssignmentIndex, Reduction::History>& history_;
  Budget& budget_;
  IndexedVector<AssignmentIndex, bool> in_conflict_;
  IndexedVector<AssignmentIndex, bool> is_needed_;  // Its removal has to be justified.
  std::vector<AssignmentIndex> needed_;
};

}  // namespace

std::vector<AssignmentIndex> AddPresolveReasons(const Market& market, const Reduction& reduction,
                                                std::span<const AssignmentIndex> conflict,
                                                Budget& budget) {
  Reasons reasons(market, reduction, budget);
  for (const AssignmentIndex assignment : conflict) reasons.RelyOn(assignment, Reduction::kNever);
  return reasons.Close();
}

}  // namespace concave
