#include "solver/presolve/presolve.h"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

namespace concave {
namespace {

// The workers' rule looks this far below a witness with several doubters, to stay linear.
constexpr int32_t kLongestScan = 48;
constexpr size_t kLargestWitness = 16;

class Presolver {
 public:
  Presolver(const Market& market, PresolveGoal goal,
            const IndexedVector<WorkerIndex, bool>& ignored, Budget& budget);

  Reduction Run() &&;

 private:
  enum Flag : uint8_t {
    kRemoved = 1,
    kProposal = 2,
    kFirmIsSure = 4,
    kNoWitness = 8,
    kAwaitsScan = 16,
  };

  struct WorkerState {
    AssignmentIndex best;  // None if she is ignored, or nothing is left.
    int32_t first = 0;     // Her situations outside [first, end) are gone.
    int32_t end = 0;
    bool ignored = false;
  };

  struct FirmState {
    int32_t seats;
    int32_t widest_need = 1;
    // It is sure of all that is left before `sure_end`, which takes `sure_seats`.
    int32_t sure_end;
    int32_t sure_seats = 0;
    // Anything fits beside the proposals before `roomy_end`, which take `roomy_seats`.
    int32_t roomy_end;
    int32_t roomy_seats = 0;
    int32_t first;  // Its assignments outside [first, end) are gone.
    int32_t end;
    bool is_queued = false;
  };

  // An agent, `worker` or else `firm`, and the worst that it would get.
  struct Bound {
    WorkerIndex worker;
    FirmIndex firm;
    Situation worst;
  };

  bool has(AssignmentIndex assignment, int flags) const { return flags_[assignment] & flags; }
  // The free seats without which an assignment gets nothing.
  int32_t need(AssignmentIndex assignment) const {
    return goal_ == PresolveGoal::kMatchings ? market_.seats(assignment) : 1;
  }

  void BarUndercutWitnesses();
  void Remove(AssignmentIndex loser, AssignmentIndex witness);
  void Enqueue(FirmIndex firm);
  void UpdateWorker(WorkerIndex worker);
  void UpdateFirm(FirmIndex firm);
  void ApplyFirmsRule(FirmState& state);
  void Examine(AssignmentIndex witness);
  void CutBelow(AssignmentIndex witness, WorkerIndex worker);
  std::optional<Situation> SituationOf(WorkerIndex worker, AssignmentIndex assignment,
                                       FirmIndex firm) const;
  bool Exceeds(AssignmentIndex assignment, const Bound& bound) const;
  void NarrowBounds(size_t first, AssignmentIndex rival);
  void FindBounds(AssignmentIndex witness);
  void ScanBelow(AssignmentIndex witness);
  void ScanFrom(AssignmentIndex witness);
  void Propagate();

  const Market& market_;
  const PresolveGoal goal_;
  Budget& budget_;
  IndexedVector<AssignmentIndex, uint8_t> flags_;
  IndexedVector<WorkerIndex, WorkerState> workers_;
  IndexedVector<FirmIndex, FirmState> firms_;
  IndexedVector<AssignmentIndex, Reduction::History> history_;
  int32_t num_removed_ = 0;
  std::vector<WorkerIndex> worker_queue_;
  std::vector<FirmIndex> firm_queue_;
  std::vector<AssignmentIndex> scan_queue_;
  std::vector<Bound> bounds_;
  std::vector<size_t> bound_starts_;
};

Presolver::Presolver(const Market& market, PresolveGoal goal,
                     const IndexedVector<WorkerIndex, bool>& ignored, Budget& budget)
    : market_(market),
      goal_(goal),
      budget_(budget),
      flags_(market.assignments().size(), kAwaitsScan),
      workers_(market.workers().size()) {
  bool has_quotas = false;
  firms_.reserve(market.firms().size());
  for (const FirmIndex firm : market.firms()) {
    const int32_t first = market.ranking(firm)[0].value();
    const int32_t end = first + market.ranking(firm).size();
    firms_.push_back({.seats = market.seats(firm),
                      .sure_end = first,
                      .roomy_end = end,
                      .first = first,
                      .end = end});
    Enqueue(firm);
    if (!market.quota(firm)) continue;
    has_quotas = true;
    for (const AssignmentIndex assignment : market.ranking(firm)) {
      firms_[firm].widest_need = std::max(firms_[firm].widest_need, need(assignment));
    }
  }
  for (const WorkerIndex worker : market.workers()) {
    workers_[worker].end = static_cast<int32_t>(market.situations(worker).size());
    workers_[worker].ignored = !ignored.empty() && ignored[worker];
    if (!workers_[worker].ignored) worker_queue_.push_back(worker);
  }
  if (goal == PresolveGoal::kMatchings) {
    history_.resize(market.assignments().size());
    if (has_quotas) BarUndercutWitnesses();
  }
}

// A quota firm that holds a worker on a worse contract, in a better entry, is safe from her better
// contracts. Those cannot be counted on to block.
void Presolver::BarUndercutWitnesses() {
  IndexedVector<FirmIndex, std::pair<WorkerIndex, AssignmentIndex>> best_below(firms_.size());
  for (const WorkerIndex worker : market_.workers()) {
    const std::span<const Situation> situations = market_.situations(worker);
    for (auto at = situations.rbegin(); at != situations.rend(); ++at) {
      const FirmIndex firm = market_.firm(at->assignment);
      if (best_below[firm].first != worker || at->assignment < best_below[firm].second) {
        best_below[firm] = {worker, at->assignment};
      } else if (market_.quota(firm)) {
        flags_[at->assignment] |= kNoWitness;
      }
    }
    if (!budget_.Spend(std::ssize(situations))) return;
  }
}

void Presolver::Enqueue(FirmIndex firm) {
  if (!std::exchange(firms_[firm].is_queued, true)) firm_queue_.push_back(firm);
}

void Presolver::Remove(AssignmentIndex loser, AssignmentIndex witness) {
  if (has(loser, kRemoved)) return;
  flags_[loser] |= kRemoved;
  if (!history_.empty()) {
    history_[loser].removed_at = num_removed_;
    history_[loser].witness = witness;
  }
  ++num_removed_;
  for (const Member& member : market_.members(loser)) {
    if (workers_[member.worker].best == loser) worker_queue_.push_back(member.worker);
  }
  const FirmIndex firm = market_.firm(loser);
  if (loser.value() <= firms_[firm].sure_end) {
    if (has(loser, kFirmIsSure)) firms_[firm].sure_seats -= market_.seats(loser);
    Enqueue(firm);
  }
  budget_.Spend(4);
}

void Presolver::UpdateWorker(WorkerIndex worker) {
  WorkerState& state = workers_[worker];
  const std::span<const Situation> situations = market_.situations(worker);
  while (state.first < state.end && has(situations[state.first].assignment, kRemoved)) {
    ++state.first;
  }
  state.best = state.first < state.end ? situations[state.first].assignment : AssignmentIndex();
  if (state.best.exists()) Examine(state.best);
}

void Presolver::UpdateFirm(FirmIndex firm) {
  FirmState& state = firms_[firm];
  state.is_queued = false;
  ApplyFirmsRule(state);
  while (state.first < state.end && has(AssignmentIndex(state.first), kRemoved)) ++state.first;
  while (state.sure_end < state.end) {
    const AssignmentIndex next(state.sure_end);
    const bool is_left = !has(next, kRemoved);
    if (is_left && state.sure_seats + market_.seats(next) > state.seats) break;
    ++state.sure_end;
    if (!is_left) continue;
    state.sure_seats += market_.seats(next);
    flags_[next] |= kFirmIsSure;
    Examine(next);
  }
}

void Presolver::ApplyFirmsRule(FirmState& state) {
  while (state.roomy_seats + state.widest_need > state.seats && state.roomy_seats > 0) {
    const AssignmentIndex last(--state.roomy_end);
    if (has(last, kProposal)) state.roomy_seats -= market_.seats(last);
  }
  budget_.Spend(1 + (state.end - state.roomy_end) / 4);
  // A proposal is held, unless too few seats are left for it. Either way, seats are taken.
  int32_t taken = state.roomy_seats;
  int32_t end = state.roomy_end;
  for (const AssignmentIndex next : IndexRange<AssignmentIndex>(state.roomy_end, state.end)) {
    if (has(next, kRemoved)) continue;
    if (taken + need(next) > state.seats) {
      Remove(next, AssignmentIndex());
      continue;
    }
    end = next.value() + 1;
    if (!has(next, kProposal)) continue;
    taken += market_.seats(next);
    if (!has(next, kFirmIsSure)) taken = std::min(taken, state.seats - need(next) + 1);
  }
  state.end = end;
}

// Called whenever one more member is sure of the assignment.
void Presolver::Examine(AssignmentIndex witness) {
  if (has(witness, kRemoved | kNoWitness)) return;
  const std::span<const Member> members = market_.members(witness);
  budget_.Spend(2 + std::ssize(members));
  WorkerIndex doubter;
  int32_t num_doubters = 0;
  for (const Member& member : members) {
    if (workers_[member.worker].best != witness && !workers_[member.worker].ignored) {
      doubter = member.worker;
      ++num_doubters;
    }
  }
  if (num_doubters == 0) {
    const FirmIndex firm = market_.firm(witness);
    Enqueue(firm);
    if (!has(witness, kProposal)) {
      flags_[witness] |= kProposal;
      if (!history_.empty()) history_[witness].proposed_at = num_removed_;
      if (witness.value() < firms_[firm].roomy_end) {
        firms_[firm].roomy_seats += market_.seats(witness);
      }
    }
    if (!has(witness, kFirmIsSure)) return;
    for (const Member& member : members) {
      if (!workers_[member.worker].ignored) CutBelow(witness, member.worker);
    }
  } else if (num_doubters == 1 && has(witness, kFirmIsSure)) {
    CutBelow(witness, doubter);
  } else if (!has(witness, kAwaitsScan)) {
    flags_[witness] |= kAwaitsScan;
    scan_queue_.push_back(witness);
  }
}

// The workers' rule when one worker is all that a loser must share with the witness.
void Presolver::CutBelow(AssignmentIndex witness, WorkerIndex worker) {
  const std::span<const Situation> situations = market_.situations(worker);
  for (int32_t& end = workers_[worker].end; situations[end - 1].assignment != witness; --end) {
    Remove(situations[end - 1].assignment, witness);
  }
}

bool Presolver::Exceeds(AssignmentIndex assignment, const Bound& bound) const {
  const std::optional<Situation> situation = SituationOf(bound.worker, assignment, bound.firm);
  return situation && bound.worst < *situation;
}

// How `worker`, or else `firm`, sees an assignment; nothing if it is not in it.
std::optional<Situation> Presolver::SituationOf(WorkerIndex worker, AssignmentIndex assignment,
                                                FirmIndex firm) const {
  if (!worker.exists()) {
    if (market_.firm(assignment) == firm) return Situation{0, assignment};
    return std::nullopt;
  }
  for (const Member& member : market_.members(assignment)) {
    if (member.worker == worker) return Situation{member.wish, assignment};
  }
  return std::nullopt;
}

// Narrows the latest doubter's bounds, from `first` on, to what holding `rival` would guarantee
// too.
void Presolver::NarrowBounds(size_t first, AssignmentIndex rival) {
  size_t kept = first;
  for (size_t k = first; k < bounds_.size(); ++k) {
    Bound bound = bounds_[k];
    if (const std::optional<Situation> situation = SituationOf(bound.worker, rival, bound.firm)) {
      bound.worst = std::max(bound.worst, *situation);
      bounds_[kept++] = bound;
    }
  }
  bounds_.resize(kept);
}

// For each doubter of the witness, a list of the agents who are in all that it likes at least as
// well, each with its worst situation among those.
void Presolver::FindBounds(AssignmentIndex witness) {
  bounds_.clear();
  bound_starts_.assign(1, 0);
  const FirmIndex firm = market_.firm(witness);
  const auto add_doubter = [&](WorkerIndex doubter, int32_t first, auto rival_at) {
    const size_t start = bounds_.size();
    if (!market_.quota(firm)) bounds_.push_back({WorkerIndex(), firm, {0, witness}});
    for (const auto [worker, wish] : market_.members(witness)) {
      if (!workers_[worker].ignored) bounds_.push_back({worker, firm, {wish, witness}});
    }
    for (int32_t k = first; bounds_.size() > start + 1 && rival_at(k) != witness; ++k) {
      if (k == first + kLongestScan) {
        const auto is_other = [&](const Bound& bound) { return bound.worker != doubter; };
        bounds_.erase(std::remove_if(bounds_.begin() + start, bounds_.end(), is_other),
                      bounds_.end());
      } else if (!has(rival_at(k), kRemoved)) {
        NarrowBounds(start, rival_at(k));
      }
    }
    bound_starts_.push_back(bounds_.size());
  };
  if (!has(witness, kFirmIsSure)) {
    add_doubter(WorkerIndex(), firms_[firm].first, [](int32_t k) { return AssignmentIndex(k); });
  }
  for (const Member& member : market_.members(witness)) {
    const WorkerState& state = workers_[member.worker];
    if (state.best == witness || state.ignored) continue;
    add_doubter(member.worker, state.first,
                [&](int32_t k) { return market_.situations(member.worker)[k].assignment; });
  }
}

// The rule of bounds in full.
void Presolver::ScanBelow(AssignmentIndex witness) {
  flags_[witness] &= ~kAwaitsScan;
  if (has(witness, kRemoved | kNoWitness | kProposal)) return;
  if (!has(witness, kFirmIsSure) && market_.quota(market_.firm(witness))) return;
  if (market_.members(witness).size() > kLargestWitness) return;
  FindBounds(witness);
  budget_.Spend(4 * std::ssize(bounds_));
  const auto bounds_of = [&](size_t doubter) {
    return std::span(bounds_.begin() + bound_starts_[doubter],
                     bounds_.begin() + bound_starts_[doubter + 1]);
  };
  const size_t num_doubters = bound_starts_.size() - 1;
  const auto consider = [&](AssignmentIndex loser) {
    if (has(loser, kRemoved)) return;
    budget_.Spend(1);
    const auto is_exceeded = [&](const Bound& bound) { return Exceeds(loser, bound); };
    for (size_t doubter = num_doubters; doubter-- > 0;) {
      if (std::ranges::none_of(bounds_of(doubter), is_exceeded)) return;
    }
    Remove(loser, witness);
  };

  // A loser is below a bound of every doubter, so those of any one show where to look.
  size_t narrowest = 0;
  for (size_t doubter = 1; doubter < num_doubters; ++doubter) {
    if (bounds_of(doubter).size() < bounds_of(narrowest).size()) narrowest = doubter;
  }
  for (const Bound& bound : bounds_of(narrowest)) {
    if (!bound.worker.exists()) {
      const int32_t first = bound.worst.assignment.value() + 1;
      const int32_t end = std::min(firms_[bound.firm].end, first + kLongestScan);
      for (int32_t loser = first; loser < end; ++loser) consider(AssignmentIndex(loser));
      continue;
    }
    const std::span<const Situation> situations = market_.situations(bound.worker);
    const int32_t end = workers_[bound.worker].end;
    for (int32_t k = end - 1; k >= end - kLongestScan && bound.worst < situations[k]; --k) {
      consider(situations[k].assignment);
    }
  }
}

void Presolver::Propagate() {
  while (!worker_queue_.empty() || !firm_queue_.empty()) {
    // By position, since the queues grow meanwhile.
    for (size_t k = 0; k < worker_queue_.size(); ++k) {  // NOLINT(modernize-loop-convert)
      if (!budget_.Spend(1)) return;
      UpdateWorker(worker_queue_[k]);
    }
    worker_queue_.clear();
    for (size_t k = 0; k < firm_queue_.size(); ++k) {  // NOLINT(modernize-loop-convert)
      if (!budget_.Spend(1)) return;
      UpdateFirm(firm_queue_[k]);
    }
    firm_queue_.clear();
  }
}

void Presolver::ScanFrom(AssignmentIndex witness) {
  scan_queue_.push_back(witness);
  while (!scan_queue_.empty() && !budget_.stop()) {
    const AssignmentIndex next = scan_queue_.back();
    scan_queue_.pop_back();
    ScanBelow(next);
    Propagate();
  }
}

Reduction Presolver::Run() && {
  Propagate();
  std::vector<AssignmentIndex> witnesses;
  for (const AssignmentIndex assignment : market_.assignments()) {
    if (!has(assignment, kRemoved | kNoWitness | kProposal)) witnesses.push_back(assignment);
  }
  // Bounds also tighten without anyone becoming sure, so passes repeat for as long as they pay.
  for (bool pays = true; pays && !budget_.stop();) {
    const int32_t removed_before = num_removed_;
    for (const AssignmentIndex witness : witnesses) ScanFrom(witness);
    pays = num_removed_ - removed_before > std::ssize(witnesses) / 64;
    std::erase_if(witnesses, [&](AssignmentIndex each) { return has(each, kRemoved | kProposal); });
  }
  Reduction reduction = {.kept = {}, .history = std::move(history_)};
  reduction.kept.reserve(market_.assignments().size() - num_removed_);
  for (const AssignmentIndex assignment : market_.assignments()) {
    if (!has(assignment, kRemoved)) reduction.kept.push_back(assignment);
  }
  return reduction;
}

}  // namespace

Reduction Presolve(const Market& market, PresolveGoal goal,
                   const IndexedVector<WorkerIndex, bool>& ignored, Budget& budget) {
  return Presolver(market, goal, ignored, budget).Run();
}

Reduction NoPresolve(const Market& market) {
  Reduction reduction;
  reduction.kept.reserve(market.assignments().size());
  for (const AssignmentIndex assignment : market.assignments()) {
    reduction.kept.push_back(assignment);
  }
  return reduction;
}

}  // namespace concave
