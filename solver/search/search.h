// The exact search for stable matchings, one independent part of the market at a time.

#ifndef CONCAVE_SOLVER_SEARCH_SEARCH_H_
#define CONCAVE_SOLVER_SEARCH_SEARCH_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "solver/control/budget.h"
#include "solver/market/market.h"
#include "solver/market/matching.h"
#include "solver/sat/sat.h"
#include "solver/search/stability_formula.h"
#include "solver/submarket/submarket.h"

namespace concave {

// The stable matchings among some assignments, one after another.
class PartSearch {
 public:
  // `budget` must outlive the search.
  PartSearch(Submarket part, Budget& budget) : part_(std::move(part)), budget_(budget) {}

  // `guess` is ascending.
  void StayCloseTo(const Matching& guess);

  // Looks for one more, for about `work`. kSatisfiable adds it to `found`.
  SatResult FindNext(int64_t work);
  const std::vector<Matching>& found() const { return found_; }
  // Frees the solver, and what it has learnt, until the next call.
  void Rest() { formula_.reset(); }

 private:
  StabilityFormula& formula();

  Submarket part_;
  Budget& budget_;
  std::unique_ptr<StabilityFormula> formula_;
  std::vector<Matching> found_;
  size_t num_excluded_ = 0;
};

// One stable matching among the assignments that presolve kept.
class Search {
 public:
  // `market` and `budget` must outlive the search.
  Search(const Market& market, std::span<const AssignmentIndex> kept, Budget& budget);

  // Takes `guess` as the answer in every open part where it is stable.
  void Adopt(const Matching& guess);
  // Has the solver try `guess`, which is ascending, first in the parts that it has yet to begin.
  void StayCloseTo(Matching guess) { guess_ = std::move(guess); }
  // Ascending.
  std::vector<AssignmentIndex> OpenAssignments() const;
  const std::vector<AssignmentIndex>& settled() const { return contest_.settled; }

  // Searches for about `work`, and can be called again to go on.
  SatResult Run(int64_t work);

  // What is stable in the parts solved so far; after kSatisfiable, in the whole market.
  Matching CurrentMatching() const;
  // After kUnsatisfiable: assignments among which, beside `settled`, no matching is stable.
  std::span<const AssignmentIndex> failed_part() const { return contest_.parts[open_.back()]; }

 private:
  const Market& market_;
  Budget& budget_;
  Contest contest_;
  std::vector<PartIndex> open_;  // The smallest, whose conflict would be too, is last and next.
  std::optional<PartSearch> current_;
  Matching held_;
  Matching guess_;
};

}  // namespace concave

#endif  // CONCAVE_SOLVER_SEARCH_SEARCH_H_
