// The matchings of a market as a propositional formula, with a clause to forbid each block.
//
// Every agent has a ladder: one literal for each place in its order, true if it holds something at
// least that good. An assignment does not block if some member's ladder is true at its place, so
// without quotas the formula is linear in the market's size. A quota firm has a running count of
// its seats in place of a ladder.

#ifndef CONCAVE_SOLVER_SEARCH_STABILITY_FORMULA_H_
#define CONCAVE_SOLVER_SEARCH_STABILITY_FORMULA_H_

#include <cstdint>
#include <span>
#include <vector>

#include "solver/control/budget.h"
#include "solver/index/index.h"
#include "solver/market/market.h"
#include "solver/market/matching.h"
#include "solver/sat/sat.h"

namespace concave {

// The work of writing that part of a market's formula which is not linear in its size.
int64_t SeatCountingWork(const Market& market);
// The most that a step which may give up spends on that. It takes about 100 MB.
inline constexpr int64_t kAffordableSeatCounting = 10'000'000;

class StabilityFormula {
 public:
  // Matchings may not hold the `barred` assignments, which can still block them. `market` and
  // `budget` must outlive the formula.
  StabilityFormula(const Market& market, std::span<const AssignmentIndex> barred, Budget& budget);

  void ForbidBlock(AssignmentIndex assignment, Literal unless = kFalse);
  void ForbidAllBlocks();

  Sat& sat() { return sat_; }
  Literal held(AssignmentIndex assignment) const { return held_[assignment]; }
  // After the solver has found a model.
  Matching FoundMatching() const;

 private:
  // Whether a member holds something better than an assignment, and whether it holds either.
  struct Rung {
    Literal better;
    Literal as_good;
  };

  void AddLadder(WorkerIndex worker);
  void AddLadder(FirmIndex firm);
  void AddSeatCount(FirmIndex firm);
  void AddUndercutting(FirmIndex firm);
  Rung Climb(Literal& ladder, AssignmentIndex assignment);

  const Market& market_;
  Budget& budget_;
  Sat sat_;
  IndexedVector<AssignmentIndex, Literal> held_;
  IndexedVector<AssignmentIndex, Rung> firm_rungs_;
  std::vector<Rung> worker_rungs_;  // One for each member of each assignment.
  // Whether the firm holds one of its workers on a worse contract, in a better entry.
  IndexedVector<AssignmentIndex, Literal> undercut_;
  std::vector<Literal> clause_;
};

}  // namespace concave

#endif  // CONCAVE_SOLVER_SEARCH_STABILITY_FORMULA_H_
