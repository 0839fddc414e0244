#include "solver/solve.h"

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>

#include "absl/status/status.h"
#include "solver/check/conflict_check.h"
#include "solver/check/matching_check.h"
#include "solver/check/schedule_check.h"
#include "solver/closest/closest.h"
#include "solver/conflict/conflict.h"
#include "solver/control/budget.h"
#include "solver/decide.h"
#include "solver/sat/sat.h"
#include "solver/submarket/submarket.h"

namespace concave {
namespace {

// The matching with the fewest blocks that a bounded effort finds.
Closest FindClosestMatching(const Market& market, const Findings& findings, int32_t least_possible,
                            int64_t work, Budget& budget) {
  std::span<const AssignmentIndex> kept;
  if (findings.reduction) kept = findings.reduction->kept;
  Matching start = RoundSchedule(market, findings.partial_matching, findings.schedule, kept);
  // Regions reach much further among the few assignments that presolve kept.
  if (findings.reduction && std::ssize(kept) < market.assignments().size() && work > 0 &&
      budget.Poll()) {
    const Submarket reduced = Restrict(market, kept);
    Budget half = budget.Portion(0.5);
    const Closest closest =
        FindClosest(reduced.market, reduced.Lower(start), least_possible, work, half);
    Matching better = RoundSchedule(market, reduced.Lift(closest.matching), {}, {});
    if (MatchingBlocks(market, better).size() < MatchingBlocks(market, start).size()) {
      start = std::move(better);
    }
  }
  return FindClosest(market, start, least_possible, work, budget);
}

absl::Status Rejected() { return absl::InternalError("the checker rejected the answer"); }
absl::Status Cancelled() { return absl::CancelledError("the call was cancelled"); }

// Everything but the conflict, whose check takes a search of its own. A cancellation is heard
// between the passes over the market; a limit skips none.
absl::Status Check(const Market& market, const Scheme& scheme, const Solution& solution,
                   Observer& observer) {
  if (observer.IsCancelled()) return Cancelled();
  if (solution.matching && !IsStable(market, *solution.matching)) return Rejected();
  if (const std::optional<Closest>& closest = solution.closest) {
    if (!OverloadedAgents(market, closest->matching).empty() ||
        MatchingBlocks(market, closest->matching) != closest->blocks ||
        (solution.conflict && closest->blocks.empty())) {
      return Rejected();
    }
  }
  if (!solution.schedule) return absl::OkStatus();
  if (observer.IsCancelled()) return Cancelled();
  const Schedule& schedule = *solution.schedule;
  if (std::ranges::any_of(schedule, [](const Share& share) { return share.time.sign() <= 0; }) ||
      !OverloadedAgents(market, scheme, schedule).empty()) {
    return Rejected();
  }
  if (observer.IsCancelled()) return Cancelled();
  const WorstSituations worst = FindWorstSituations(market, scheme, schedule);
  if (observer.IsCancelled()) return Cancelled();
  const bool passes = ScheduleBlocks(market, worst).empty() &&
                      (solution.decided_by != Method::kScarf ||
                       WorseOffAgents(market, *solution.matching, worst).empty());
  return passes ? absl::OkStatus() : Rejected();
}

}  // namespace

absl::StatusOr<Solution> Solve(const Market& market, const Scheme& scheme,
                               const SolveOptions& options, Observer& observer) {
  Budget whole(options.limits, observer);
  // The last tenth of the time is kept for the closest matching, in case nothing decides.
  Budget deciding = whole.Portion(0.9);
  absl::StatusOr<Findings> findings = Decide(market, scheme, options, deciding);
  if (!findings.ok()) return findings.status();
  std::optional<Stop> stop = deciding.stop();
  if (stop == Stop::kCancelled) return Cancelled();

  Solution solution;
  solution.matching = std::move(findings->matching);
  if (!findings->failed_part.empty()) {
    Budget proving = whole.Portion(0.9);
    Budget shrinking = whole.Portion(0.3);
    std::optional<ArguedConflict> argued = FindConflict(
        market, *findings->reduction, findings->failed_part, findings->settled, proving, shrinking);
    proving.Enter(Phase::kVerifying);
    const std::optional<bool> holds =
        argued ? ProvesConflict(market, argued->conflict.assignments, argued->outline, proving)
               : std::nullopt;
    if (holds == false) return Rejected();
    if (holds) solution.conflict = std::move(argued->conflict);
    stop = proving.stop();
    if (stop == Stop::kCancelled) return Cancelled();
  }

  if (!solution.matching) {
    const bool may_search = options.method != Method::kScarf;  // Not even for this.
    constexpr int64_t kLeastWork = 5'000'000;
    const int64_t work = !may_search                ? 0
                         : stop == Stop::kTimeLimit ? kUnlimitedWork
                                                    : kLeastWork + deciding.work() / 8;
    Budget improving = whole.Portion(1);
    improving.Enter(Phase::kClosest);
    solution.closest =
        FindClosestMatching(market, *findings, solution.conflict ? 1 : 0, work, improving);
    if (improving.stop() == Stop::kCancelled) return Cancelled();
    const bool takes_any_answer = may_search && options.method != Method::kDeferredAcceptance &&
                                  !options.optimal_for && !solution.conflict;
    if (takes_any_answer && solution.closest->blocks.empty()) {
      solution.matching = std::exchange(solution.closest, std::nullopt)->matching;
      findings->decided_by = Method::kSearch;
    }
  }

  if (solution.matching || solution.conflict) solution.decided_by = findings->decided_by;
  solution.outcome = solution.matching            ? Outcome::kStableMatching
                     : solution.conflict          ? Outcome::kNoStableMatching
                     : stop == Stop::kTimeLimit   ? Outcome::kTimeLimit
                     : stop == Stop::kMemoryLimit ? Outcome::kMemoryLimit
                                                  : Outcome::kNoDominatingMatching;
  if (findings->schedule_is_stable) solution.schedule = std::move(findings->schedule);
  solution.pivots = findings->pivots;
  solution.presolved_assignments = findings->presolved_assignments;
  whole.Enter(Phase::kVerifying);
  if (absl::Status status = Check(market, scheme, solution, observer); !status.ok()) return status;
  return solution;
}

}  // namespace concave
