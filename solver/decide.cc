#include "solver/decide.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "solver/closest/closest.h"
#include "solver/deferred/deferred_acceptance.h"
#include "solver/presolve/followers.h"
#include "solver/presolve/presolve.h"
#include "solver/sat/sat.h"
#include "solver/schedule/dominating_matching.h"
#include "solver/schedule/formulation.h"
#include "solver/schedule/schedule_finder.h"
#include "solver/search/search.h"
#include "solver/submarket/submarket.h"

namespace concave {
namespace {

class Decider {
 public:
  Decider(const Market& market, const Scheme& scheme, const SolveOptions& options, Budget& budget)
      : market_(market),
        scheme_(scheme),
        options_(options),
        budget_(budget),
        presolves_(options.presolve && options.order != PivotOrder::kPaper),
        memory_(budget) {}

  absl::StatusOr<Findings> Run() &&;

 private:
  bool is_open() const { return !findings_.decided_by && !budget_.stop(); }
  void Settle(Method method, std::optional<Matching> matching) {
    if (!matching) return;
    findings_.decided_by = method;
    findings_.matching = std::move(matching);
  }

  void RunAuto();
  void RunDeferredAcceptance();
  Reduction Reduce(PresolveGoal goal, const IndexedVector<WorkerIndex, bool>& ignored);
  Formulation FormulateForScarf();
  // These three can be called again to go on. The first says whether it has finished.
  bool RunScarf(int64_t work);
  void RunDominance(int64_t work);
  void RunSearch(int64_t work);
  void GuideSearchBySchedule();

  const Market& market_;
  const Scheme& scheme_;
  const SolveOptions& options_;
  Budget& budget_;
  const bool presolves_;
  MemoryClaim memory_;
  Findings findings_;
  std::optional<ScheduleFinder> scarf_;
  std::optional<Search> search_;
  bool search_has_seen_schedule_ = false;
};

absl::StatusOr<Findings> Decider::Run() && {
  const bool needs_deferred_acceptance =
      options_.method == Method::kDeferredAcceptance || options_.optimal_for;
  if (needs_deferred_acceptance &&
      (options_.method == Method::kScarf || options_.method == Method::kSearch ||
       FindDeferredObstacle(market_, options_.optimal_for, budget_))) {
    return absl::FailedPreconditionError("deferred acceptance does not apply");
  }
  // What presolve and the methods hold for each assignment, apart from their own claims.
  constexpr int64_t kBytesPerAssignment = 32;
  if (memory_.Resize(kBytesPerAssignment * market_.assignments().size()) && budget_.Poll()) {
    switch (options_.method) {
      case Method::kAuto:
        RunAuto();
        break;
      case Method::kScarf:
        if (RunScarf(kUnlimitedWork)) RunDominance(kUnlimitedWork);
        break;
      case Method::kDeferredAcceptance:
        RunDeferredAcceptance();
        break;
      case Method::kSearch:
        RunSearch(kUnlimitedWork);
        break;
    }
  }
  if (scarf_) findings_.pivots = scarf_->pivots();
  if (!findings_.matching) {
    if (scarf_ && !findings_.schedule_is_stable) findings_.schedule = scarf_->CurrentSchedule();
    if (search_) findings_.partial_matching = search_->CurrentMatching();
  }
  return std::move(findings_);
}

// Pivoting and search each stall on markets that the other solves at once. They take turns of equal
// work, doubled each round, so neither is more than a constant factor slower than it is alone.
void Decider::RunAuto() {
  // Whoever asks for the paper's order wants to see the paper's procedure.
  const bool is_papers_turn = options_.order == PivotOrder::kPaper;
  if (!is_papers_turn || options_.optimal_for) RunDeferredAcceptance();
  // Enough for Scarf's algorithm to finish in one turn on all but the hardest markets.
  int64_t turn = 3'000'000 + int64_t{200} * market_.assignments().size();
  for (; is_open(); turn = std::min(2 * turn, kUnlimitedWork)) {
    if (!findings_.schedule_is_stable && RunScarf(turn)) RunDominance(turn);
    if (is_open()) RunSearch(findings_.schedule_is_stable ? kUnlimitedWork : turn);
  }
  if ((options_.needs_schedule || is_papers_turn) && !findings_.schedule_is_stable) {
    RunScarf(kUnlimitedWork);
  }
}

void Decider::RunDeferredAcceptance() {
  Settle(Method::kDeferredAcceptance,
         DeferredAcceptance(market_, options_.optimal_for.value_or(Side::kWorkers), budget_));
}

Reduction Decider::Reduce(PresolveGoal goal, const IndexedVector<WorkerIndex, bool>& ignored) {
  if (!presolves_) return NoPresolve(market_);
  budget_.Enter(Phase::kPresolve);
  Reduction reduction = Presolve(market_, goal, ignored, budget_);
  findings_.presolved_assignments = market_.assignments().size() - std::ssize(reduction.kept);
  return reduction;
}

Formulation Decider::FormulateForScarf() {
  if (options_.order == PivotOrder::kPaper) return FormulateAsInPaper(market_, scheme_, budget_);
  if (!presolves_ || !scheme_.is_default()) {
    const IndexedVector<WorkerIndex, bool> nobody(market_.workers().size());
    return Formulate(market_, scheme_, NoPresolve(market_).kept, nobody, budget_);
  }
  const IndexedVector<WorkerIndex, bool> followers = FindFollowers(market_, budget_);
  return Formulate(market_, scheme_, Reduce(PresolveGoal::kSchedules, followers).kept, followers,
                   budget_);
}

bool Decider::RunScarf(int64_t work) {
  if (budget_.stop()) return false;
  if (!scarf_) {
    Formulation formulation = FormulateForScarf();
    if (budget_.stop()) return false;
    scarf_.emplace(std::move(formulation), budget_);
  }
  if (!scarf_->Run(work)) return false;
  findings_.schedule = scarf_->CurrentSchedule();
  findings_.schedule_is_stable = true;
  return true;
}

void Decider::RunDominance(int64_t work) {
  Settle(Method::kScarf,
         FindDominatingMatching(market_, scheme_, findings_.schedule, work, budget_));
}

void Decider::RunSearch(int64_t work) {
  if (!search_) {
    findings_.reduction = Reduce(PresolveGoal::kMatchings, {});
    if (budget_.stop()) return;
    search_.emplace(market_, findings_.reduction->kept, budget_);
  }
  budget_.Enter(Phase::kSearch);
  if (findings_.schedule_is_stable && !std::exchange(search_has_seen_schedule_, true)) {
    GuideSearchBySchedule();
  }
  const SatResult result = search_->Run(work);
  if (result == SatResult::kSatisfiable) Settle(Method::kSearch, search_->CurrentMatching());
  if (result == SatResult::kUnsatisfiable) {
    findings_.decided_by = Method::kSearch;
    findings_.failed_part.assign(search_->failed_part().begin(), search_->failed_part().end());
    findings_.settled = search_->settled();
  }
}

// Leaves the search with the parts in which the schedule is fractional. If those are large, a
// stable matching often lies a short repair away, or at least close to one.
void Decider::GuideSearchBySchedule() {
  const Matching rounded =
      RoundSchedule(market_, {}, findings_.schedule, findings_.reduction->kept);
  search_->Adopt(rounded);
  const std::vector<AssignmentIndex> open = search_->OpenAssignments();
  constexpr size_t kLarge = 2000;
  constexpr int64_t kWorkPerAssignment = 300;
  if (open.size() < kLarge || !budget_.Poll()) return;
  const Submarket local = Restrict(market_, open, search_->settled());
  const Closest closest = FindClosest(local.market, local.Lower(rounded), /*least_possible=*/0,
                                      kWorkPerAssignment * std::ssize(open), budget_);
  const Matching repaired = local.Lift(closest.matching);
  search_->Adopt(repaired);
  search_->StayCloseTo(repaired);
}

}  // namespace

absl::StatusOr<Findings> Decide(const Market& market, const Scheme& scheme,
                                const SolveOptions& options, Budget& budget) {
  return Decider(market, scheme, options, budget).Run();
}

}  // namespace concave
