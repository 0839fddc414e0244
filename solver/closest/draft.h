// A feasible matching that is being improved, which can say quickly who would refuse an assignment.

#ifndef CONCAVE_SOLVER_CLOSEST_DRAFT_H_
#define CONCAVE_SOLVER_CLOSEST_DRAFT_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "solver/index/index.h"
#include "solver/market/market.h"
#include "solver/market/matching.h"

namespace concave {

class Draft {
 public:
  // Starts empty. `market` must outlive it.
  explicit Draft(const Market& market);

  const Market& market() const { return market_; }
  // Ascending.
  std::span<const AssignmentIndex> held(FirmIndex firm) const { return held_[firm]; }
  // None if she is unmatched.
  AssignmentIndex job(WorkerIndex worker) const { return jobs_[worker].assignment; }
  Matching ToMatching() const;

  bool Fits(AssignmentIndex assignment) const;
  void Add(AssignmentIndex assignment);
  void Remove(AssignmentIndex assignment);

  // Whether she holds a strictly better contract.
  bool Refuses(const Member& member) const { return jobs_[member.worker].wish < member.wish; }
  // Whether its firm holds it, or holds better ones beside which it cannot.
  bool FirmRefuses(AssignmentIndex assignment) const;
  bool IsBlockedBy(AssignmentIndex assignment) const;

 private:
  const Market& market_;
  IndexedVector<FirmIndex, std::vector<AssignmentIndex>> held_;
  IndexedVector<FirmIndex, int32_t> seats_taken_;
  IndexedVector<WorkerIndex, Situation> jobs_;
};

}  // namespace concave

#endif  // CONCAVE_SOLVER_CLOSEST_DRAFT_H_
