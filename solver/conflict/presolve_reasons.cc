#include "solver/conflict/presolve_reasons.h"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <queue>
#include <utility>
#include <vector>

#include "solver/index/index.h"

namespace concave {
namespace {

// Time counts removals.
constexpr int32_t kNever = std::numeric_limits<int32_t>::max();

// Going over a ranking for each removal picks out the fewest reasons, but is quadratic. Past these
// sizes it is swept once, for all that may be a reason. Later removals are justified first, so what
// a sweep has taken for one covers the others.
constexpr int32_t kLongRanking = 500;
constexpr int32_t kLargeQuota = 100;

struct History {
  int32_t removed_at = kNever;
  int32_t proposed_at = kNever;
  AssignmentIndex witness;
};

class Reasons {
 public:
  Reasons(const Market& market, const Reduction& reduction, Budget& budget)
      : market_(market),
        history_(market.assignments().size()),
        budget_(budget),
        in_conflict_(market.assignments().size()),
        is_needed_(market.assignments().size()),
        swept_(market.firms().size()) {
    for (int32_t time = 0; const auto [loser, witness] : reduction.removals) {
      history_[loser].removed_at = time++;
      history_[loser].witness = witness;
    }
    for (const auto [proposal, time] : reduction.proposals) history_[proposal].proposed_at = time;
  }

  // Relies on `assignment` not blocking, and on what was removed before `time` not saving it.
  // What cannot be held together with `loser` does not save it anyway.
  void RelyOn(AssignmentIndex assignment, int32_t time, AssignmentIndex loser = AssignmentIndex()) {
    NeedBetterAtFirm(assignment, time, loser);
    RelyOnWorkers(assignment, time, loser);
  }

  ArguedConflict Close() {
    while (!needed_.empty() && !budget_.stop()) {
      const AssignmentIndex loser = needed_.top().second;
      needed_.pop();
      const History& history = history_[loser];
      if (history.witness.exists()) {
        RelyOn(history.witness, history.removed_at, loser);
      } else if (market_.seats(market_.firm(loser)) > kLargeQuota) {
        RelyOnAllProposals(loser, history.removed_at);
      } else {
        RelyOnProposals(loser, history.removed_at);
      }
    }
    ArguedConflict argued;
    for (const AssignmentIndex assignment : market_.assignments()) {
      if (in_conflict_[assignment]) argued.conflict.assignments.push_back(assignment);
      if (!is_needed_[assignment]) continue;
      argued.outline.exclusions.push_back({assignment, history_[assignment].witness});
    }
    std::ranges::sort(argued.outline.exclusions, {},
                      [&](const Exclusion& step) { return history_[step.loser].removed_at; });
    return argued;
  }

 private:
  // How far a firm's ranking has been swept.
  struct Swept {
    int32_t removals = 0;
    int32_t proposals = 0;
  };

  void Need(AssignmentIndex rival, int32_t time, AssignmentIndex loser) {
    budget_.Spend(1);
    if (is_needed_[rival] || history_[rival].removed_at >= time) return;
    if (loser.exists() && Clash(market_, rival, loser)) return;
    is_needed_[rival] = true;
    needed_.emplace(history_[rival].removed_at, rival);
  }

  void NeedBetterAtFirm(AssignmentIndex assignment, int32_t time, AssignmentIndex loser) {
    const IndexRange<AssignmentIndex> better = market_.ranked_above(assignment);
    if (better.size() <= kLongRanking) {
      for (const AssignmentIndex rival : better) Need(rival, time, loser);
      return;
    }
    for (int32_t& at = swept_[market_.firm(assignment)].removals; at < better.size(); ++at) {
      Need(better[at], time, AssignmentIndex());
    }
  }

  void RelyOnAllProposals(AssignmentIndex loser, int32_t time) {
    NeedBetterAtFirm(loser, time, AssignmentIndex());
    const IndexRange<AssignmentIndex> better = market_.ranked_above(loser);
    for (int32_t& at = swept_[market_.firm(loser)].proposals; at < better.size(); ++at) {
      if (history_[better[at]].proposed_at <= time)
        RelyOnWorkers(better[at], time, AssignmentIndex());
    }
  }

  void RelyOnWorkers(AssignmentIndex assignment, int32_t time, AssignmentIndex loser) {
    in_conflict_[assignment] = true;
    for (const Member& member : market_.members(assignment)) {
      for (const Situation& rival : market_.situations(member.worker)) {
        if (rival.assignment == assignment) break;
        Need(rival.assignment, time, loser);
      }
    }
  }

  // Replays the firm's rule with the best proposals that suffice.
  void RelyOnProposals(AssignmentIndex loser, int32_t time) {
    const int32_t seats = market_.seats(market_.firm(loser));
    int64_t taken = 0;
    int64_t wanted = 0;  // By all that was left at the time.
    for (const AssignmentIndex better : market_.ranked_above(loser)) {
      if (taken + market_.seats(loser) > seats || !budget_.Spend(1)) return;
      if (history_[better].removed_at < time) continue;
      const int32_t size = market_.seats(better);
      wanted += size;
      if (history_[better].proposed_at > time) continue;
      RelyOnWorkers(better, time, loser);
      const int64_t if_unsure = std::max(taken, std::min<int64_t>(taken + size, seats - size + 1));
      const bool needs_sureness =
          wanted <= seats && if_unsure < taken + size && if_unsure + market_.seats(loser) <= seats;
      if (needs_sureness) NeedBetterAtFirm(better, time, AssignmentIndex());
      taken = needs_sureness ? taken + size : if_unsure;
    }
  }

  const Market& market_;
  IndexedVector<AssignmentIndex, History> history_;
  Budget& budget_;
  IndexedVector<AssignmentIndex, bool> in_conflict_;
  IndexedVector<AssignmentIndex, bool> is_needed_;  // Its removal has to be justified.
  std::priority_queue<std::pair<int32_t, AssignmentIndex>> needed_;  // The latest removal first.
  IndexedVector<FirmIndex, Swept> swept_;
};

}  // namespace

ArguedConflict AddPresolveReasons(const Market& market, const Reduction& reduction,
                                  std::span<const AssignmentIndex> among_kept, Budget& budget) {
  Reasons reasons(market, reduction, budget);
  for (const AssignmentIndex assignment : among_kept) reasons.RelyOn(assignment, kNever);
  ArguedConflict argued = reasons.Close();
  argued.outline.remainder.assign(among_kept.begin(), among_kept.end());
  return argued;
}

}  // namespace concave
