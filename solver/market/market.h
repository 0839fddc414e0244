// A many-to-one market (Section 2.1 of Huang, "Concave many-to-one matching") on integer indices.
//
// An assignment is an entry of a firm's ranking that all its workers accept and that fits the
// firm's quota. Assignments are numbered firm by firm, best first, so of two assignments of one
// firm the lower index is the better. Preferences are strict.

#ifndef CONCAVE_SOLVER_MARKET_MARKET_H_
#define CONCAVE_SOLVER_MARKET_MARKET_H_

#include <compare>
#include <cstdint>
#include <optional>
#include <span>
#include <variant>

#include "solver/index/flat_lists.h"
#include "solver/index/index.h"

namespace concave {

using FirmIndex = Index<struct FirmTag>;
using WorkerIndex = Index<struct WorkerTag>;
using AssignmentIndex = Index<struct AssignmentTag>;
using Agent = std::variant<FirmIndex, WorkerIndex>;

// A worker's part in an assignment.
struct Member {
  WorkerIndex worker;
  // The place of her contract in her own list; 0 is best. It also names the contract: equal wishes
  // of one worker are one contract, with one firm.
  int32_t wish = 0;
};

// An assignment as one of its workers sees it. The order of situations is her preference with the
// artificial externality: by her own contract, then by her firm's ranking. Lower is better.
struct Situation {
  int32_t wish = 0;
  AssignmentIndex assignment;

  friend auto operator<=>(const Situation&, const Situation&) = default;
};

class Market {
 public:
  IndexRange<FirmIndex> firms() const { return quotas_.indices(); }
  IndexRange<WorkerIndex> workers() const { return leaders_.indices(); }
  IndexRange<AssignmentIndex> assignments() const { return employers_.indices(); }

  // A firm without a quota takes one assignment; one with a quota takes disjoint assignments that
  // hold at most that many workers.
  std::optional<int32_t> quota(FirmIndex firm) const { return quotas_[firm]; }
  IndexRange<AssignmentIndex> ranking(FirmIndex firm) const {
    return {ranking_starts_[firm], ranking_starts_[FirmIndex(firm.value() + 1)]};
  }
  IndexRange<AssignmentIndex> ranked_above(AssignmentIndex assignment) const {
    return {ranking_starts_[firm(assignment)], assignment.value()};
  }

  // One measure for both kinds of firm: the seats that it has, and that an assignment takes.
  int32_t seats(FirmIndex firm) const { return quota(firm).value_or(1); }
  int32_t seats(AssignmentIndex assignment) const {
    return quota(firm(assignment)) ? static_cast<int32_t>(members(assignment).size()) : 1;
  }

  FirmIndex firm(AssignmentIndex assignment) const { return employers_[assignment]; }
  std::span<const Member> members(AssignmentIndex assignment) const { return members_[assignment]; }
  // The members of all assignments, and of those before `assignment`: for arrays with an item for
  // each member.
  int32_t num_members() const { return members_.num_items(); }
  int32_t members_before(AssignmentIndex assignment) const { return members_.start(assignment); }

  // Best first.
  std::span<const Situation> situations(WorkerIndex worker) const { return situations_[worker]; }
  // Whom the worker says that she follows, if anyone.
  WorkerIndex leader(WorkerIndex worker) const { return leaders_[worker]; }

 private:
  friend class MarketBuilder;

  IndexedVector<FirmIndex, std::optional<int32_t>> quotas_;
  IndexedVector<FirmIndex, int32_t> ranking_starts_{1, 0};
  IndexedVector<AssignmentIndex, FirmIndex> employers_;
  FlatLists<AssignmentIndex, Member> members_;
  FlatLists<WorkerIndex, Situation> situations_;
  IndexedVector<WorkerIndex, WorkerIndex> leaders_;
};

// Builds a market firm by firm. It trusts its caller to keep to the rules stated here.
class MarketBuilder {
 public:
  explicit MarketBuilder(int32_t num_workers);

  // Optional: avoids regrowing.
  void Reserve(int64_t assignments, int64_t members);
  FirmIndex AddFirm(std::optional<int32_t> quota = std::nullopt);
  // Appends to the ranking of the latest firm. `members` is not empty, holds no worker twice, fits
  // the firm's quota and differs from the firm's other assignments.
  AssignmentIndex AddAssignment(std::span<const Member> members);
  void SetLeader(WorkerIndex follower, WorkerIndex leader);

  Market Build() &&;

 private:
  Market market_;
  IndexedVector<WorkerIndex, int32_t> num_situations_;
};

}  // namespace concave

#endif  // CONCAVE_SOLVER_MARKET_MARKET_H_
