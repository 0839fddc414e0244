#include "solver/schedule/dominating_matching.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "solver/index/flat_lists.h"
#include "solver/index/index.h"
#include "solver/sat/sat.h"

namespace concave {
namespace {

using AgentIndex = Index<struct AgentTag>;  // Firms, then workers.
using ShareIndex = Index<struct ShareTag>;

// Chooses shares so that no agent exceeds its seats, and those that must be covered fill them.
class ExactCover {
 public:
  ExactCover(const Market& market, const Scheme& scheme, const Schedule& schedule, Budget& budget);

  // Both return false if there is no cover.
  bool Propagate();
  bool Search(int64_t work);
  bool is_taken(ShareIndex share) const { return choices_[share] == Choice::kTaken; }

 private:
  enum class Choice : uint8_t { kOpen, kTaken, kDropped };
  template <typename I>
  struct Use {
    I index;
    int32_t seats;
  };
  struct AgentState {
    int64_t free_seats = 1;
    int64_t open_seats = 0;  // That the open shares would take.
    bool must_be_covered = false;
    bool is_queued = true;
  };

  void Decide(ShareIndex share, Choice choice);

  Budget& budget_;
  FlatLists<ShareIndex, Use<AgentIndex>> agents_of_;
  FlatLists<AgentIndex, Use<ShareIndex>> shares_of_;
  IndexedVector<AgentIndex, AgentState> agents_;
  IndexedVector<ShareIndex, Choice> choices_;
  std::vector<AgentIndex> queue_;
};

ExactCover::ExactCover(const Market& market, const Scheme& scheme, const Schedule& schedule,
                       Budget& budget)
    : budget_(budget),
      agents_(market.firms().size() + market.workers().size()),
      choices_(schedule.size(), Choice::kOpen) {
  IndexedVector<AgentIndex, Rational> unused;
  unused.reserve(agents_.size());
  for (const FirmIndex firm : market.firms()) {
    agents_[AgentIndex(firm.value())].free_seats = market.seats(firm);
    unused.push_back(scheme.capacity(firm));
  }
  for (const WorkerIndex worker : market.workers()) unused.push_back(scheme.supply(worker));

  IndexedVector<AgentIndex, int32_t> num_shares(agents_.size());
  for (const Share& share : schedule) {
    const auto add = [&](AgentIndex agent, int32_t seats, const Rational& intensity) {
      agents_of_.Append({agent, seats});
      agents_[agent].open_seats += seats;
      unused[agent] -= share.time * intensity;
      ++num_shares[agent];
    };
    add(AgentIndex(market.firm(share.assignment).value()), market.seats(share.assignment),
        scheme.firm_intensity(share.assignment));
    for (int32_t k = 0; const Member& member : market.members(share.assignment)) {
      add(AgentIndex(market.firms().size() + member.worker.value()), 1,
          scheme.worker_intensity(share.assignment, k++));
    }
    agents_of_.EndList();
  }
  shares_of_ = FlatLists<AgentIndex, Use<ShareIndex>>(num_shares);
  for (const ShareIndex share : agents_of_.indices()) {
    for (const auto [agent, seats] : agents_of_[share]) {
      shares_of_[agent][--num_shares[agent]] = {share, seats};
    }
  }
  for (const AgentIndex agent : agents_.indices()) {
    agents_[agent].must_be_covered = unused[agent].is_zero();
    queue_.push_back(agent);
  }
}

void ExactCover::Decide(ShareIndex share, Choice choice) {
  choices_[share] = choice;
  for (const auto [agent, seats] : agents_of_[share]) {
    AgentState& state = agents_[agent];
    state.open_seats -= seats;
    if (choice == Choice::kTaken) state.free_seats -= seats;
    if (!std::exchange(state.is_queued, true)) queue_.push_back(agent);
  }
}

bool ExactCover::Propagate() {
  while (!queue_.empty()) {
    const AgentIndex agent = queue_.back();
    queue_.pop_back();
    AgentState& state = agents_[agent];
    state.is_queued = false;
    if (state.free_seats < 0 || (state.must_be_covered && state.open_seats < state.free_seats)) {
      return false;
    }
    const bool needs_all = state.must_be_covered && state.open_seats == state.free_seats;
    if (state.open_seats == 0 || (!needs_all && state.free_seats > 0)) continue;
    for (const auto [share, seats] : shares_of_[agent]) {
      if (choices_[share] != Choice::kOpen) continue;
      Decide(share, needs_all ? Choice::kTaken : Choice::kDropped);
    }
    if (!budget_.Spend(4 * std::ssize(shares_of_[agent]))) return false;
  }
  return true;
}

bool ExactCover::Search(int64_t work) {
  if (std::ranges::find(choices_, Choice::kOpen) == choices_.end()) return true;
  Sat sat(budget_);
  IndexedVector<ShareIndex, Literal> taken(choices_.size());
  for (const ShareIndex share : choices_.indices()) {
    if (choices_[share] == Choice::kOpen) taken[share] = sat.NewVariable();
  }
  for (const AgentIndex agent : agents_.indices()) {
    const AgentState& state = agents_[agent];
    if (state.open_seats == 0) continue;
    Counter count(sat, state.free_seats + 1);
    for (const auto [share, seats] : shares_of_[agent]) count.Add(taken[share], seats);
    sat.AddClause({!count.AtLeast(state.free_seats + 1)});
    if (state.must_be_covered) sat.AddClause({count.AtLeast(state.free_seats)});
  }
  if (sat.Solve(work) != SatResult::kSatisfiable) return false;
  for (const ShareIndex share : choices_.indices()) {
    if (sat.IsTrue(taken[share])) choices_[share] = Choice::kTaken;
  }
  return true;
}

}  // namespace

std::optional<Matching> FindDominatingMatching(const Market& market, const Scheme& scheme,
                                               const Schedule& schedule, int64_t work,
                                               Budget& budget) {
  budget.Enter(Phase::kDominating);
  Matching matching;
  // Under the default scheme, whole shares are a matching already.
  if (scheme.is_default() &&
      std::ranges::all_of(schedule, [](const Share& share) { return share.time == 1; })) {
    for (const Share& share : schedule) matching.push_back(share.assignment);
    return matching;
  }
  ExactCover cover(market, scheme, schedule, budget);
  if (!cover.Propagate() || !cover.Search(work)) return std::nullopt;
  for (int32_t k = 0; k < std::ssize(schedule); ++k) {
    if (cover.is_taken(ShareIndex(k))) matching.push_back(schedule[k].assignment);
  }
  return matching;
}

}  // namespace concave
