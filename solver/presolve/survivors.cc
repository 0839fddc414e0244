#include "solver/presolve/survivors.h"

#include <algorithm>
#include <bit>

#include "solver/index/look_ahead.h"

namespace concave {

Survivors::Survivors(const Market& market, PresolveGoal goal,
                     const IndexedVector<WorkerIndex, bool>& ignored, Budget& budget)
    : market_(market),
      keeps_log_(goal == PresolveGoal::kMatchings),
      budget_(budget),
      flags_(market.assignments().size()) {
  bool has_quotas = false;
  firms_.reserve(market.firms().size());
  for (const FirmIndex firm : market.firms()) {
    int32_t widest_need = 1;
    if (goal == PresolveGoal::kMatchings && market.quota(firm)) {
      has_quotas = true;
      for (const AssignmentIndex assignment : market.ranking(firm)) {
        widest_need = std::max(widest_need, market.seats(assignment));
      }
    }
    const int32_t first = market.ranking(firm)[0].value();
    const int32_t end = first + market.ranking(firm).size();
    firms_.push_back({.seats = market.seats(firm),
                      .widest_need = widest_need,
                      .first = first,
                      .end = end,
                      .sure_end = first,
                      .roomy_end = end});
    Enqueue(firm);
  }
  workers_.reserve(market.workers().size());
  for (const WorkerIndex worker : market.workers()) {
    const std::span<const Situation> all = market.situations(worker);
    workers_.push_back({.first = all.data(),
                        .end = all.data() + all.size(),
                        .best = AssignmentIndex(),
                        .is_ignored = !ignored.empty() && ignored[worker]});
    if (!is_ignored(worker)) workers_to_update_.push_back(worker);
  }
  if (keeps_log_) reduction_.removals.reserve(market.assignments().size());
  if (has_quotas) MarkUndercut();
}

// A quota firm that holds a worker on a worse contract, in a better entry, is safe from her better
// contracts. Those cannot be counted on to block.
void Survivors::MarkUndercut() {
  IndexedVector<FirmIndex, std::pair<WorkerIndex, AssignmentIndex>> best_below(firms_.size());
  for (const WorkerIndex worker : market_.workers()) {
    const std::span<const Situation> all = market_.situations(worker);
    for (auto at = all.rbegin(); at != all.rend(); ++at) {
      const FirmIndex firm = market_.firm(at->assignment);
      if (best_below[firm].first != worker || at->assignment < best_below[firm].second) {
        best_below[firm] = {worker, at->assignment};
      } else if (market_.quota(firm)) {
        flags_[at->assignment] |= kUndercut;
      }
    }
    if (!budget_.Spend(std::ssize(all))) return;
  }
}

void Survivors::Remove(AssignmentIndex loser, AssignmentIndex witness) {
  if (is_removed(loser)) return;
  flags_[loser] |= kRemoved;
  ++num_removed_;
  if (keeps_log_) reduction_.removals.push_back({loser, witness});
  if (has(loser, kFirmIsSure | kFirmWaits | kSomeonesBest)) to_announce_.push_back(loser);
}

void Survivors::Propagate() {
  // No step adds to its own queue.
  const auto drain = [&](auto& queue, auto locate, auto step) {
    VisitWithLookAhead(queue, locate, [&](auto item) {
      (this->*step)(item);
      return budget_.Spend(4);
    });
    queue.clear();
  };
  const auto members = [&](AssignmentIndex each) { return market_.members(each).data(); };
  const auto first_situation = [&](WorkerIndex worker) { return workers_[worker].first; };
  const auto state = [&](FirmIndex firm) { return &firms_[firm]; };
  while (!budget_.stop() &&
         !(to_announce_.empty() && firms_to_update_.empty() && workers_to_update_.empty())) {
    SortIfLong(to_announce_);
    drain(to_announce_, members, &Survivors::Announce);
    drain(workers_to_update_, first_situation, &Survivors::UpdateWorker);
    drain(firms_to_update_, state, &Survivors::UpdateFirm);
    SortIfLong(to_examine_);
    drain(to_examine_, members, &Survivors::Examine);
  }
}

// In order, a long queue reads the market from end to end.
void Survivors::SortIfLong(std::vector<AssignmentIndex>& queue) {
  constexpr int32_t kBits = 64;
  const int32_t num_words = market_.assignments().size() / kBits + 1;
  if (std::ssize(queue) < num_words / 8) return;
  std::vector<uint64_t> words(num_words);
  for (const AssignmentIndex each : queue) {
    words[each.value() / kBits] |= uint64_t{1} << each.value() % kBits;
  }
  queue.clear();
  for (int32_t k = 0; k < num_words; ++k) {
    for (uint64_t word = words[k]; word != 0; word &= word - 1) {
      queue.emplace_back(k * kBits + std::countr_zero(word));
    }
  }
}

void Survivors::Enqueue(FirmIndex firm) {
  if (!std::exchange(firms_[firm].is_queued, true)) firms_to_update_.push_back(firm);
}

void Survivors::Announce(AssignmentIndex removed) {
  if (has(removed, kSomeonesBest)) {
    for (const Member& member : market_.members(removed)) {
      if (workers_[member.worker].best == removed) workers_to_update_.push_back(member.worker);
    }
  }
  if (!has(removed, kFirmIsSure | kFirmWaits)) return;
  const FirmIndex firm = market_.firm(removed);
  if (firm_is_sure(removed)) firms_[firm].sure_seats -= market_.seats(removed);
  Enqueue(firm);
}

void Survivors::UpdateWorker(WorkerIndex worker) {
  WorkerState& state = workers_[worker];
  while (state.first < state.end && is_removed(state.first->assignment)) ++state.first;
  if (state.first == state.end) return;
  state.best = state.first->assignment;
  flags_[state.best] |= kSomeonesBest;
  to_examine_.push_back(state.best);
}

void Survivors::UpdateFirm(FirmIndex firm) {
  FirmState& state = firms_[firm];
  state.is_queued = false;
  ApplyFirmsRule(state);
  while (state.first < state.end && is_removed(AssignmentIndex(state.first))) ++state.first;
  for (; state.sure_end < state.end; ++state.sure_end) {
    const AssignmentIndex next(state.sure_end);
    if (is_removed(next)) continue;
    if (state.sure_seats == state.seats || state.sure_seats + market_.seats(next) > state.seats) {
      flags_[next] |= kFirmWaits;
      break;
    }
    state.sure_seats += market_.seats(next);
    flags_[next] |= kFirmIsSure;
    to_examine_.push_back(next);
  }
}

void Survivors::ApplyFirmsRule(FirmState& state) {
  while (state.roomy_seats > 0 && state.roomy_seats > state.seats - state.widest_need) {
    const AssignmentIndex last(--state.roomy_end);
    if (has(last, kProposal)) state.roomy_seats -= market_.seats(last);
  }
  budget_.Spend((state.end - state.roomy_end) / 4);
  // A proposal is held, unless too few seats are left for it. Either way, seats are taken.
  int32_t taken = state.roomy_seats;
  const IndexRange<AssignmentIndex> tight(state.roomy_end, state.end);
  state.end = state.roomy_end;
  for (const AssignmentIndex next : tight) {
    if (is_removed(next)) continue;
    if (taken == state.seats || need(state, next) > state.seats - taken) {
      Remove(next, AssignmentIndex());
      continue;
    }
    state.end = next.value() + 1;
    if (!has(next, kProposal)) continue;
    taken += market_.seats(next);
    if (!firm_is_sure(next)) taken = std::min(taken, state.seats - need(state, next) + 1);
  }
}

// Called whenever one more member is sure of the assignment.
void Survivors::Examine(AssignmentIndex witness) {
  if (has(witness, kRemoved | kUndercut)) return;
  const std::span<const Member> members = market_.members(witness);
  WorkerIndex doubter;
  for (const Member& member : members) {
    if (!doubts(member.worker, witness)) continue;
    if (doubter.exists() || !firm_is_sure(witness)) {
      if (members.size() > 1) less_doubted_.push_back(witness);
      return;
    }
    doubter = member.worker;
  }
  if (doubter.exists()) return CutBelow(witness, doubter);
  budget_.Spend(std::ssize(members));
  Propose(witness);
  if (!firm_is_sure(witness)) return;
  for (const Member& member : members) {
    if (!is_ignored(member.worker)) CutBelow(witness, member.worker);
  }
}

void Survivors::Propose(AssignmentIndex assignment) {
  const FirmIndex firm = market_.firm(assignment);
  Enqueue(firm);
  if (has(assignment, kProposal)) return;
  flags_[assignment] |= kProposal;
  if (keeps_log_) reduction_.proposals.push_back({assignment, num_removed_});
  if (assignment.value() < firms_[firm].roomy_end) {
    firms_[firm].roomy_seats += market_.seats(assignment);
  }
}

void Survivors::CutBelow(AssignmentIndex witness, WorkerIndex worker) {
  for (const Situation*& end = workers_[worker].end; end[-1].assignment != witness; --end) {
    Remove(end[-1].assignment, witness);
  }
}

Reduction Survivors::Finish() && {
  reduction_.kept.reserve(market_.assignments().size() - num_removed_);
  for (const AssignmentIndex assignment : market_.assignments()) {
    if (!is_removed(assignment)) reduction_.kept.push_back(assignment);
  }
  return std::move(reduction_);
}

}  // namespace concave
