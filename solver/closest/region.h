// Rematches a few firms exactly, while the rest of the market stays as it is.

#ifndef CONCAVE_SOLVER_CLOSEST_REGION_H_
#define CONCAVE_SOLVER_CLOSEST_REGION_H_

#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "solver/closest/draft.h"
#include "solver/control/budget.h"
#include "solver/market/market.h"
#include "solver/sat/sat.h"

namespace concave {

class Region {
 public:
  // Starts empty. Both arguments must outlive it.
  Region(Draft& draft, Budget& budget) : draft_(draft), market_(draft.market()), budget_(budget) {}

  void Add(FirmIndex firm);
  // Adds what it takes to hold `block`, then what it takes to hold the assignments that could block
  // instead, and so on, up to about `max_firms`. Says whether it got that far.
  bool GrowAround(AssignmentIndex block, int32_t max_firms);

  // Looks for a change after which fewer assignments block, and makes it. With only a few blocks in
  // reach, kUnsatisfiable means that the region has none; with more, it aims at the first few.
  SatResult Improve(int64_t work);

  static constexpr int32_t kMostBlocksCounted = 8;

 private:
  bool has(FirmIndex firm) const { return members_.contains(firm); }
  bool IsFree(WorkerIndex worker) const;
  bool CanHold(AssignmentIndex assignment) const;
  bool CanBlock(AssignmentIndex assignment) const;
  void AddHolders(AssignmentIndex assignment);
  // What can block once the region changes, ascending. It includes what can be held.
  std::vector<AssignmentIndex> AssignmentsAtStake() const;

  Draft& draft_;
  const Market& market_;
  Budget& budget_;
  std::vector<FirmIndex> firms_;
  absl::flat_hash_set<FirmIndex> members_;
  AssignmentIndex focus_;
};

}  // namespace concave

#endif  // CONCAVE_SOLVER_CLOSEST_REGION_H_
