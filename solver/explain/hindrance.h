// Why an assignment does not block a matching: the condition of Definition 1 that it fails.

#ifndef CONCAVE_SOLVER_EXPLAIN_HINDRANCE_H_
#define CONCAVE_SOLVER_EXPLAIN_HINDRANCE_H_

#include <cstdint>
#include <optional>
#include <span>

#include "solver/market/market.h"
#include "solver/market/matching.h"

namespace concave {

struct Hindrance {
  enum class Kind : uint8_t {
    kNone,           // It blocks.
    kFirmPrefers,    // The firm has no quota and holds a better entry.
    kSharesWorker,   // A better entry that the firm holds has `worker` too.
    kFirmFull,       // The better entries that the firm holds leave only `free_seats`.
    kWorkerPrefers,  // `worker` prefers what she holds.
  };

  Kind kind = Kind::kNone;
  WorkerIndex worker = {};
  // What is held instead, best first.
  std::span<const AssignmentIndex> preferred = {};
  int32_t free_seats = 0;
};

// Who holds what in a feasible matching, which is ascending and outlives this, as does the market.
class Holdings {
 public:
  Holdings(const Market& market, const Matching& matching);

  // Best first.
  std::span<const AssignmentIndex> of(FirmIndex firm) const;
  std::span<const AssignmentIndex> of(WorkerIndex worker) const;
  // The place of her contract in her list.
  std::optional<int32_t> wish(WorkerIndex worker) const;
  int32_t free_seats(FirmIndex firm) const;

  // For an assignment that is not held. The firm's reasons come before its workers'.
  Hindrance FindHindrance(AssignmentIndex assignment) const;

 private:
  using Place = Index<struct PlaceTag>;  // In the matching.
  struct Job {
    Place place;
    int32_t wish = 0;
  };

  // What the firm holds and ranks above `limit`.
  std::span<const AssignmentIndex> HeldAbove(FirmIndex firm, AssignmentIndex limit) const;
  int32_t SeatsLeft(FirmIndex firm, std::span<const AssignmentIndex> held) const;

  const Market& market_;
  std::span<const AssignmentIndex> matching_;
  IndexedVector<WorkerIndex, Job> jobs_;
  IndexedVector<Place, int32_t> seats_before_;
};

}  // namespace concave

#endif  // CONCAVE_SOLVER_EXPLAIN_HINDRANCE_H_
