// The assignments that presolve has not ruled out, under the workers' rule and the firm's rule.
//
// A large market does not fit the cache, and most of it is removed. So a removal touches one byte
// unless some agent is waiting on that assignment, and the rest of the work is done in batches
// whose memory can be fetched ahead.

#ifndef CONCAVE_SOLVER_PRESOLVE_SURVIVORS_H_
#define CONCAVE_SOLVER_PRESOLVE_SURVIVORS_H_

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "solver/control/budget.h"
#include "solver/index/index.h"
#include "solver/market/market.h"
#include "solver/presolve/reduction.h"

namespace concave {

class Survivors {
 public:
  // `market` and `budget` must outlive it.
  Survivors(const Market& market, PresolveGoal goal,
            const IndexedVector<WorkerIndex, bool>& ignored, Budget& budget);

  // `witness` is none under the firm's rule.
  void Remove(AssignmentIndex loser, AssignmentIndex witness);
  // Applies both rules until neither does anything. Agents learn of removals only here.
  void Propagate();

  bool is_removed(AssignmentIndex assignment) const { return has(assignment, kRemoved); }
  // Whether it is left, some worker doubts it, and it would block if nobody had better.
  bool is_doubted_witness(AssignmentIndex assignment) const {
    return !has(assignment, kRemoved | kProposal | kUndercut);
  }
  bool firm_is_sure(AssignmentIndex assignment) const { return has(assignment, kFirmIsSure); }
  bool is_ignored(WorkerIndex worker) const { return workers_[worker].is_ignored; }
  bool doubts(WorkerIndex worker, AssignmentIndex assignment) const {
    return workers_[worker].best != assignment && !is_ignored(worker);
  }
  // The stretch of an agent's list that holds all that is left to it, and perhaps more.
  std::span<const Situation> situations(WorkerIndex worker) const {
    const WorkerState& state = workers_[worker];
    return {state.first, state.end};
  }
  IndexRange<AssignmentIndex> ranking(FirmIndex firm) const {
    return {firms_[firm].first, firms_[firm].end};
  }
  int32_t num_removed() const { return num_removed_; }

  // The assignments that have lost a doubter since the last call, and still have several.
  std::vector<AssignmentIndex> TakeLessDoubted() { return std::exchange(less_doubted_, {}); }
  Reduction Finish() &&;

 private:
  enum Flag : uint8_t {
    kRemoved = 1,
    kProposal = 2,
    kUndercut = 4,
    kFirmIsSure = 8,
    kFirmWaits = 16,  // The first that its firm is not sure of.
    kSomeonesBest = 32,
  };

  struct WorkerState {
    const Situation* first;
    const Situation* end;
    AssignmentIndex best;
    bool is_ignored;
  };

  // Positions are the indices of assignments.
  struct FirmState {
    int32_t seats;
    int32_t widest_need;
    int32_t first;
    int32_t end;
    // It is sure of all that is left before `sure_end`, which takes `sure_seats`.
    int32_t sure_end;
    int32_t sure_seats = 0;
    // Anything fits beside the proposals before `roomy_end`, which take `roomy_seats`.
    int32_t roomy_end;
    int32_t roomy_seats = 0;
    bool is_queued = false;
  };

  bool has(AssignmentIndex assignment, int flags) const {
    return (flags_[assignment] & flags) != 0;
  }
  // The free seats without which an assignment gets nothing.
  int32_t need(const FirmState& firm, AssignmentIndex assignment) const {
    return firm.widest_need == 1 ? 1 : market_.seats(assignment);
  }

  void MarkUndercut();
  void SortIfLong(std::vector<AssignmentIndex>& queue);
  void Enqueue(FirmIndex firm);
  void Announce(AssignmentIndex removed);
  void UpdateWorker(WorkerIndex worker);
  void UpdateFirm(FirmIndex firm);
  void ApplyFirmsRule(FirmState& state);
  void Examine(AssignmentIndex witness);
  void Propose(AssignmentIndex assignment);
  void CutBelow(AssignmentIndex witness, WorkerIndex worker);

  const Market& market_;
  const bool keeps_log_;
  Budget& budget_;
  IndexedVector<AssignmentIndex, uint8_t> flags_;
  IndexedVector<WorkerIndex, WorkerState> workers_;
  IndexedVector<FirmIndex, FirmState> firms_;
  int32_t num_removed_ = 0;
  Reduction reduction_;

  std::vector<AssignmentIndex> to_announce_;
  std::vector<WorkerIndex> workers_to_update_;
  std::vector<FirmIndex> firms_to_update_;
  std::vector<AssignmentIndex> to_examine_;
  std::vector<AssignmentIndex> less_doubted_;
};

}  // namespace concave

#endif  // CONCAVE_SOLVER_PRESOLVE_SURVIVORS_H_
