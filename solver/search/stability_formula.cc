#include "solver/search/stability_formula.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"

namespace concave {

int64_t SeatCountingWork(const Market& market) {
  constexpr int64_t kWorkPerGate = 50;
  int64_t gates = 0;
  for (const FirmIndex firm : market.firms()) {
    int64_t wanted = 0;
    for (const AssignmentIndex assignment : market.ranking(firm))
      wanted += market.seats(assignment);
    const int64_t quota = market.quota(firm).value_or(0);
    gates += quota * std::max<int64_t>(0, wanted - quota);
  }
  return kWorkPerGate * gates;
}

StabilityFormula::StabilityFormula(const Market& market, std::span<const AssignmentIndex> barred,
                                   Budget& budget)
    : market_(market),
      budget_(budget),
      sat_(budget),
      held_(market.assignments().size(), kTrue),
      firm_rungs_(market.assignments().size()),
      worker_rungs_(market.num_members()),
      undercut_(market.assignments().size()) {
  for (const AssignmentIndex assignment : barred) held_[assignment] = kFalse;
  for (Literal& held : held_) {
    if (held != kFalse) held = sat_.NewVariable();
  }
  for (const FirmIndex firm : market.firms()) {
    if (budget.stop()) return;
    if (market.quota(firm)) {
      AddSeatCount(firm);
      AddUndercutting(firm);
    } else {
      AddLadder(firm);
    }
  }
  for (const WorkerIndex worker : market.workers()) {
    if (budget.stop()) return;
    AddLadder(worker);
  }
}

StabilityFormula::Rung StabilityFormula::Climb(Literal& ladder, AssignmentIndex assignment) {
  const Literal better = ladder;
  sat_.AddClause({!better, !held_[assignment]});
  ladder = sat_.Or(better, held_[assignment]);
  return {better, ladder};
}

void StabilityFormula::AddLadder(WorkerIndex worker) {
  Literal ladder = kFalse;
  Literal better_contract = kFalse;
  int32_t wish = -1;
  for (const Situation& situation : market_.situations(worker)) {
    const std::span<const Member> members = market_.members(situation.assignment);
    const auto member = std::ranges::find(members, worker, &Member::worker) - members.begin();
    if (std::exchange(wish, situation.wish) != situation.wish) better_contract = ladder;
    Rung rung = Climb(ladder, situation.assignment);
    // Her own contract in a better entry shows on the firm's ladder, if it has one.
    if (!market_.quota(market_.firm(situation.assignment))) rung.better = better_contract;
    worker_rungs_[market_.members_before(situation.assignment) + member] = rung;
    if (!budget_.Spend(member / 8)) return;
  }
}

void StabilityFormula::AddLadder(FirmIndex firm) {
  Literal ladder = kFalse;
  for (const AssignmentIndex assignment : market_.ranking(firm)) {
    firm_rungs_[assignment] = Climb(ladder, assignment);
  }
}

void StabilityFormula::AddSeatCount(FirmIndex firm) {
  int64_t seats_to_come = 0;
  for (const AssignmentIndex assignment : market_.ranking(firm)) {
    seats_to_come += market_.seats(assignment);
  }
  const int32_t quota = market_.seats(firm);
  Counter taken(sat_, quota);
  for (const AssignmentIndex assignment : market_.ranking(firm)) {
    if (budget_.stop()) return;
    const int32_t seats = market_.seats(assignment);
    const Literal does_not_fit = taken.AtLeast(int64_t{quota} - seats + 1);
    sat_.AddClause({!does_not_fit, !held_[assignment]});
    firm_rungs_[assignment] = {does_not_fit, kFalse};
    seats_to_come -= seats;
    // A count matters only if what is still to come could take it past the quota.
    taken.Add(held_[assignment], seats, quota - seats_to_come + 1);
  }
}

void StabilityFormula::AddUndercutting(FirmIndex firm) {
  struct Earlier {
    int32_t worst_wish = 0;
    std::vector<Literal> held;
  };
  absl::flat_hash_map<WorkerIndex, Earlier> entries_with;
  for (const AssignmentIndex assignment : market_.ranking(firm)) {
    if (!budget_.Spend(10)) return;
    for (const auto [worker, wish] : market_.members(assignment)) {
      Earlier& earlier = entries_with[worker];
      if (earlier.worst_wish > wish) {
        Literal any = kFalse;
        for (const Literal held : earlier.held) any = sat_.Or(any, held);
        earlier.held = {any};
        undercut_[assignment] = sat_.Or(undercut_[assignment], any);
      }
      earlier.worst_wish = std::max(earlier.worst_wish, wish);
      earlier.held.push_back(held_[assignment]);
    }
  }
}

void StabilityFormula::ForbidBlock(AssignmentIndex assignment, Literal unless) {
  const std::span<const Rung> workers =
      std::span(worker_rungs_)
          .subspan(market_.members_before(assignment), market_.members(assignment).size());
  const Rung& firm = firm_rungs_[assignment];
  clause_ = {unless, undercut_[assignment], firm.better};
  for (const Rung& worker : workers) clause_.push_back(worker.better);

  // "It is held, or some member has better" can be said through any one member's `as_good`. Saying
  // it through each lets unit propagation reason as presolve does. A few suffice to stay linear.
  constexpr size_t kMostVersions = 4;
  const auto add_version = [&](size_t position, const Rung& rung) {
    clause_[position] = rung.as_good;
    sat_.AddClause(clause_);
    clause_[position] = rung.better;
  };
  for (size_t k = 0; k < std::min(workers.size(), kMostVersions); ++k)
    add_version(3 + k, workers[k]);
  if (market_.quota(market_.firm(assignment))) {
    clause_.push_back(held_[assignment]);
    sat_.AddClause(clause_);
  } else {
    add_version(2, firm);
  }
}

void StabilityFormula::ForbidAllBlocks() {
  for (const AssignmentIndex assignment : market_.assignments()) {
    if (budget_.stop()) return;
    ForbidBlock(assignment);
  }
}

Matching StabilityFormula::FoundMatching() const {
  Matching matching;
  for (const AssignmentIndex assignment : market_.assignments()) {
    if (sat_.IsTrue(held_[assignment])) matching.push_back(assignment);
  }
  return matching;
}

}  // namespace concave
