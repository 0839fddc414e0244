#include "solver/search/search.h"

#include <algorithm>
#include <functional>

#include "solver/check/matching_check.h"

namespace concave {

StabilityFormula& PartSearch::formula() {
  if (!formula_) {
    formula_ =
        std::make_unique<StabilityFormula>(part_.market, std::span<AssignmentIndex>(), budget_);
    formula_->ForbidAllBlocks();
    num_excluded_ = 0;
  }
  return *formula_;
}

void PartSearch::StayCloseTo(const Matching& guess) {
  for (const AssignmentIndex assignment : part_.market.assignments()) {
    const Literal held = formula().held(assignment);
    const bool is_guessed = std::ranges::binary_search(guess, part_.originals[assignment.value()]);
    formula().sat().Prefer(is_guessed ? held : !held);
  }
}

SatResult PartSearch::FindNext(int64_t work) {
  Sat& sat = formula().sat();
  while (num_excluded_ < found_.size()) {
    // No stable matching holds another, since what the larger adds would block the smaller.
    std::vector<Literal> drops_one;
    for (const AssignmentIndex held : part_.Lower(found_[num_excluded_++])) {
      drops_one.push_back(!formula().held(held));
    }
    sat.AddClause(drops_one);
  }
  const SatResult result = sat.Solve(work);
  if (result == SatResult::kSatisfiable) found_.push_back(part_.Lift(formula().FoundMatching()));
  return result;
}

Search::Search(const Market& market, std::span<const AssignmentIndex> kept, Budget& budget)
    : market_(market),
      budget_(budget),
      contest_(FindContest(market, kept)),
      held_(contest_.settled) {
  for (const PartIndex part : contest_.parts.indices()) open_.push_back(part);
  std::ranges::stable_sort(open_, std::greater(),
                           [&](PartIndex part) { return contest_.parts[part].size(); });
}

void Search::Adopt(const Matching& guess) {
  IndexedVector<AssignmentIndex, bool> is_guessed(market_.assignments().size());
  for (const AssignmentIndex held : guess) is_guessed[held] = true;
  std::erase_if(open_, [&, latest = open_.empty() ? PartIndex() : open_.back()](PartIndex index) {
    if (!budget_.Spend(20 * std::ssize(contest_.parts[index]))) return false;
    const Submarket part = Restrict(market_, contest_.parts[index], settled());
    Matching matching;
    for (const AssignmentIndex assignment : part.market.assignments()) {
      if (is_guessed[part.originals[assignment.value()]]) matching.push_back(assignment);
    }
    if (!IsStable(part.market, matching)) return false;
    for (const AssignmentIndex held : part.Lift(matching)) held_.push_back(held);
    if (index == latest) current_.reset();
    return true;
  });
}

std::vector<AssignmentIndex> Search::OpenAssignments() const {
  std::vector<AssignmentIndex> assignments;
  for (const PartIndex part : open_) {
    assignments.insert(assignments.end(), contest_.parts[part].begin(), contest_.parts[part].end());
  }
  std::ranges::sort(assignments);
  return assignments;
}

SatResult Search::Run(int64_t work) {
  for (const int64_t end = budget_.work() + work; !open_.empty(); open_.pop_back()) {
    if (budget_.stop() || budget_.work() > end) return SatResult::kUnknown;
    if (!current_) {
      Submarket part = Restrict(market_, contest_.parts[open_.back()], settled());
      // Writing the formula cannot be broken off, so it waits for a turn that is long enough.
      if (SeatCountingWork(part.market) > work) return SatResult::kUnknown;
      current_.emplace(std::move(part), budget_);
      if (!guess_.empty()) current_->StayCloseTo(guess_);
    }
    const SatResult result = current_->FindNext(end - budget_.work());
    if (result != SatResult::kSatisfiable) return result;
    held_.insert(held_.end(), current_->found().back().begin(), current_->found().back().end());
    current_.reset();
  }
  return SatResult::kSatisfiable;
}

Matching Search::CurrentMatching() const {
  Matching matching = held_;
  std::ranges::sort(matching);
  return matching;
}

}  // namespace concave
